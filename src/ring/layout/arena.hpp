#pragma once

#include <algorithm>
#include <span>
#include <utility>

#include "base/array.hpp"

namespace edgemetrics {

/// Memory for tables that are read in the order in which they were stored. They never move.
class Arena {
 public:
  explicit Arena(std::size_t expected_bytes = 0)
      : slab_bytes_(std::min(expected_bytes, std::size_t{16} << 20)) {}

  /// Returns space for the caller to fill.
  template <class Item>
  std::span<Item> take(std::size_t count) {
    const std::size_t bytes = (count * sizeof(Item) + 7) / 8 * 8;
    if (unused_.size() < bytes) unused_ = slabs_.emplace_back(std::max(bytes, slab_bytes_));
    used_ += bytes;
    return {reinterpret_cast<Item*>(std::exchange(unused_, unused_.subspan(bytes)).data()), count};
  }

  /// Padded with zeros to a multiple of `unit` items.
  template <class Item>
  std::span<const Item> copy(std::span<const Item> items, std::size_t unit = 1) {
    const std::size_t padding = (unit - items.size() % unit) % unit;
    const std::span<Item> own = take<Item>(items.size() + padding);
    std::fill_n(std::copy(items.begin(), items.end(), own.begin()), padding, Item{});
    return own;
  }

  /// Does the same, and empties `items`.
  template <class Item>
  std::span<const Item> take_over(std::vector<Item>& items, std::size_t unit = 1) {
    const auto own = copy<Item>(items, unit);
    items.clear();
    return own;
  }

  std::size_t used() const { return used_; }

 private:
  std::size_t slab_bytes_;
  std::vector<Array<std::byte>> slabs_;
  std::span<std::byte> unused_;
  std::size_t used_ = 0;
};

}  // namespace edgemetrics
