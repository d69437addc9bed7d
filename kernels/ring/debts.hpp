// For each cell of a tile, those of its edges in the tile that still lack its share, a bit each.
#pragma once

#include <algorithm>
#include <bit>
#include <utility>
#include <vector>

#include "base/array.hpp"

namespace edgemetrics {

class Debts {
 public:
  void clear() {
    if (std::exchange(count_, 0) > 0) std::fill(entries_.begin(), entries_.end(), Entry{});
  }

  /// For this many more. It moves those that there are.
  void make_room(std::size_t cells) {
    if (3 * (count_ + cells) <= entries_.size()) return;
    const std::size_t size = std::bit_ceil(3 * (count_ + cells));
    for (const Entry& entry : std::exchange(entries_, std::vector<Entry>(size))) {
      if (entry.cell != no_index) find(entry.cell) = entry;
    }
  }

  /// All bits are set for a cell that is new.
  std::uint16_t& of(Index cell) {
    Entry& entry = find(cell);
    count_ += std::exchange(entry.cell, cell) == no_index ? 1 : 0;
    return entry.edges;
  }

 private:
  struct Entry {
    Index cell = no_index;
    std::uint16_t edges = 0xffff;
  };

  Entry& find(Index cell) {
    const std::size_t mask = entries_.size() - 1;
    // Four cells in a row stay together in the cache.
    std::size_t at = (cell / 4 * std::size_t{0x9e3779b97f4a7c15} >> 34) * 4 + cell % 4;
    // One branch for both ends of the search, between which a cell's first visit chooses at random.
    while (std::min(entries_[at & mask].cell ^ cell, ~entries_[at & mask].cell) != 0) at += 5;
    return entries_[at & mask];
  }

  std::vector<Entry> entries_ = std::vector<Entry>(64);
  std::size_t count_ = 0;
};

}  // namespace edgemetrics
