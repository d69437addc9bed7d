// Checks on arguments that several calls share. Unless it says otherwise, each throws
// InvalidArgument.
#pragma once

#include <functional>

#include "base/message.hpp"
#include "base/parallel.hpp"
#include "edgemetrics/edgemetrics.hpp"

namespace edgemetrics {

inline void require_dimension(int dimension) {
  if (dimension < 2 || dimension > 4)
    throw InvalidArgument(message("the dimension must be 2, 3 or 4, not ", dimension));
}

inline void require_index_base(int index_base) {
  if (index_base != 0 && index_base != 1)
    throw InvalidArgument(message("the index base must be 0 or 1, not ", index_base));
}

inline void require_rows(std::size_t size, std::size_t width, const char* array) {
  if (size % width == 0) return;
  throw InvalidArgument(
      message(array, " holds ", size, " values, which is not a multiple of ", width));
}

inline void require_threads(int threads) {
  if (threads < 0 || threads > max_threads)
    throw InvalidArgument(message("threads must be from 0 to ", max_threads, ", not ", threads));
}

template <class T>
bool overlap(std::span<const T> a, std::span<const T> b) {
  const std::less<const T*> before;
  return !a.empty() && !b.empty() && before(a.data(), b.data() + b.size()) &&
         before(b.data(), a.data() + a.size());
}

/// A table of this many takes 4 TB, and no size that is derived from it overflows.
inline constexpr std::size_t most_node_numbers = std::size_t{1} << 40;

/// Takes over a caller's node numbers.
struct IndexReader {
  std::size_t node_count;
  Index base;
  int threads;
  bool passes_gaps = false;  // whether -1 is allowed, which becomes no_index

  static std::size_t size_of(const Indices& numbers) { return numbers.size_; }

  static const Indices& to_read(const WritableIndices& table) { return table.numbers_; }

  /// Calls visit(pointer to the first).
  template <class Visit>
  static void with_numbers(const Indices& numbers, const Visit& visit) {
    if (numbers.wide_) return visit(static_cast<const std::int64_t*>(numbers.data_));
    visit(static_cast<const std::int32_t*>(numbers.data_));
  }

  /// Throws InvalidMesh for a number out of range.
  void append_zero_based(const Indices& numbers, std::size_t width, const char* row_name,
                         Array<Index>& table) const {
    const std::size_t start = table.size();
    if (numbers.size_ > most_node_numbers) {
      throw TooLarge(message("a table of ", numbers.size_ / width, " ", row_name, "s of ", width,
                             " nodes each is past the limit of ", most_node_numbers, " numbers"));
    }
    table.resize(start + numbers.size_);
    with_numbers(numbers, [&](const auto* source) {
      parallel_for(numbers.size_, threads, [&](std::size_t i) {
        const std::uint64_t node = std::uint64_t(source[i]) - base;
        const bool is_gap = passes_gaps && source[i] == -1;
        if (node >= node_count && !is_gap) {
          throw InvalidMesh(message(row_name, " ", (start + i) / width,
                                    " (counted from 0) names node ", source[i], ", but the ",
                                    node_count, " nodes are numbered from ", base));
        }
        table[start + i] = is_gap ? no_index : Index(node);
      });
    });
  }

  /// Does the reverse of append_zero_based.
  void overwrite(const WritableIndices& numbers, std::span<const Index> table) const {
    with_numbers(numbers.numbers_, [&]<class Integer>(const Integer* first) {
      auto* const target = const_cast<Integer*>(first);
      parallel_for(table.size(), threads, [&](std::size_t i) {
        target[i] = table[i] == no_index ? -1 : Integer(table[i]) + Integer(base);
      });
    });
  }
};

/// Throws TooLarge.
inline void require_countable(std::size_t count, const std::string& what) {
  if (count > max_index_count)
    throw TooLarge(message(what, ": ", count, " is past the limit of ", max_index_count));
}

/// The sizes of a caller's table of items, each of which is called `row_name`.
inline void require_items(std::size_t node_count, const Indices& items, std::size_t nodes_per_item,
                          const char* row_name) {
  if (nodes_per_item == 0) throw InvalidArgument("an item has at least one node, not 0");
  const std::string name = message(row_name, "s");
  require_rows(IndexReader::size_of(items), nodes_per_item, name.c_str());
  require_countable(node_count, "node_count");
  require_countable(IndexReader::size_of(items) / nodes_per_item, name);
}

}  // namespace edgemetrics
