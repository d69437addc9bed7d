#pragma once

#include "base/adjacency.hpp"
#include "base/helping.hpp"
#include "scatter/strategy_plan.hpp"

namespace edgemetrics {

/// Blocks of consecutive items, grouped so that no two blocks of a colour share a target.
struct BlockColors {
  std::size_t block_size = 1;
  Adjacency blocks_of_color;
  /// Around a node of very many cells each would need its own colour and barrier. Blocks that find
  /// none of the first max_colors free form one last group, which a single thread runs.
  bool last_is_serial = false;
  static constexpr std::size_t max_colors = 1024;

  std::size_t count() const { return blocks_of_color.first.size() - 1; }

  /// Hands out all positions in blocks_of_color.items, with a barrier between colours.
  void run(const Helping& team, int threads, Callback<Range> work) const;

  /// Items that the busiest thread of each colour visits, summed over the colours.
  std::size_t critical_items(int threads) const;

  bool is_serial(std::size_t color) const { return last_is_serial && color + 1 == count(); }
  /// The positions that one part starts with in one colour.
  Range share_of(std::size_t color, int part, int parts) const;
};

/// First-fit colouring, in the order of the items.
BlockColors color_blocks(const Connectivity& table, std::size_t block_size, int threads);

}  // namespace edgemetrics
