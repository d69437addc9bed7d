// Memory for tables that are read in the order in which they were stored.
#pragma once

#include <algorithm>
#include <span>

#include "base/array.hpp"

namespace edgemetrics {

/// The prefetchers fetch whatever lies between the tables that are read, so each use has its own.
class Slabs {
 public:
  explicit Slabs(std::size_t expected_bytes = 0)
      : slab_bytes_(std::min(expected_bytes, std::size_t{16} << 20)) {}

  /// What is stored next, up to this many bytes, lies together.
  void reserve(std::size_t bytes) {
    if (room_.size() < bytes) room_ = slabs_.emplace_back(std::max(bytes, slab_bytes_));
  }

  /// Room for the caller to fill.
  template <class Item>
  std::span<Item> take(std::size_t count) {
    const std::span<Item> items(reinterpret_cast<Item*>(room_.data()), count);
    const std::size_t bytes = (items.size_bytes() + alignment - 1) / alignment * alignment;
    room_ = room_.subspan(bytes);
    used_ += bytes;
    return items;
  }

  template <class Items, class Item = typename Items::value_type>
  std::span<const Item> store(const Items& items, std::size_t count) {
    const std::span<Item> copy = take<Item>(count);
    std::copy_n(items.begin(), count, copy.begin());
    return copy;
  }

  /// Empties `items`.
  template <class Item>
  std::span<const Item> store_all(std::vector<Item>& items) {
    const auto copy = store(items, items.size());
    items.clear();
    return copy;
  }

  std::size_t used() const { return used_; }

  /// Each table is padded to a multiple of this.
  static constexpr std::size_t alignment = 8;

 private:
  std::size_t slab_bytes_;
  std::vector<Array<std::byte>> slabs_;
  std::span<std::byte> room_;
  std::size_t used_ = 0;
};

}  // namespace edgemetrics
