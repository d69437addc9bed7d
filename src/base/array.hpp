// The one array type of the project, so that every variant gets the same allocator.
#pragma once

#include <cstddef>
#include <cstdint>
#include <iterator>
#include <new>
#include <utility>
#include <vector>

namespace edgemetrics {

/// A node, edge or cell number. The limit leaves room for a signed, 1-based copy.
using Index = std::uint32_t;
inline constexpr std::size_t max_index_count = 0x7fffffff;
inline constexpr Index no_index = ~Index{0};

/// Cache-line aligned; large requests are backed by huge pages where the system offers them.
void* allocate_pages(std::size_t bytes);
void free_pages(void* memory, std::size_t bytes) noexcept;

/// Leaves plain elements unwritten, so that a page belongs to the thread that first fills it.
template <class T>
struct PageAllocator {
  using value_type = T;

  PageAllocator() = default;
  template <class U>
  explicit PageAllocator(const PageAllocator<U>& /*other*/) {}

  T* allocate(std::size_t count) { return static_cast<T*>(allocate_pages(count * sizeof(T))); }
  void deallocate(T* memory, std::size_t count) noexcept { free_pages(memory, count * sizeof(T)); }
  template <class U>
  void construct(U* place) {
    ::new (static_cast<void*>(place)) U;
  }
  bool operator==(const PageAllocator&) const = default;
};

template <class T>
using Array = std::vector<T, PageAllocator<T>>;

template <class... Containers>
std::size_t bytes_of(const Containers&... containers) {
  return (... + (containers.size() * sizeof(typename Containers::value_type)));
}

template <class Container, class Items>
void append(Container& container, const Items& items) {
  container.insert(container.end(), std::begin(items), std::end(items));
}

/// Gives the memory back, which clear() and assigning {} do not.
template <class T>
void release(Array<T>& array) {
  Array<T>().swap(array);
}

}  // namespace edgemetrics
