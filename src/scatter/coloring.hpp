// Edge colouring, or element colouring: the classic method of vector machines (Löhner, Applied CFD
// Techniques), which OP2 calls global colouring.
//
// The items are coloured so that no two of a colour share a target. The threads then add freely
// within a colour, and wait at a barrier between colours. The connectivity is copied into colour
// order, to be read as one stream, and the items' own data should be sorted alike. Every colour
// still passes over all the targets, so they leave the cache between two additions.
#pragma once

#include "scatter/greedy_colors.hpp"
#include "scatter/sorted_table.hpp"

namespace edgemetrics {

class Coloring final : public StrategyPlan {
 public:
  Coloring(const Connectivity& table, Team team)
      : stealing_(team.parts),
        colors_(colors_for(table, team)),
        sorted_(table, colors_.blocks_of_color.items, team.builders) {}

  static MemoryGuess guess_memory(const LoopSize& loop) {
    return {4 * (loop.items + loop.node_numbers + (loop.targets_are_nodes ? 0 : loop.additions))};
  }

  void run(const Job& job, int threads) const override {
    colors_.run(stealing_, threads, [&](Range rows) {
      Task task = sorted_.table().task({&rows, 1});
      if (!rows_are_sorted_) task.numbers = colors_.blocks_of_color.items.data();
      job.visit(task);
    });
  }

  std::span<const Index> expect_sorted_rows() override {
    rows_are_sorted_ = true;
    return colors_.blocks_of_color.items;
  }

  ScatterFacts facts() const override {
    return {.bytes = sorted_.bytes() + bytes_of(colors_.blocks_of_color.items),
            .colors = colors_.count(),
            .barriers = colors_.count(),
            .imbalance = colors_.imbalance(stealing_.parts())};
  }

 private:
  /// Each thread's share of an odd colour is reversed, so that it starts among the targets that the
  /// last colour left in its cache. That gains 1.04 on a Roe flux at two threads.
  static BlockColors colors_for(const Connectivity& table, Team team) {
    BlockColors colors = color_blocks(Conflicts::in(table), 1, team.builders);
    Index* const items = colors.blocks_of_color.items.data();
    run_parts(team.parts, team.builders, [&](int part) {
      for (std::size_t color = 1; color < colors.count(); color += 2) {
        const Range own = colors.share_of(color, part, team.parts);
        if (!colors.is_serial(color)) std::reverse(items + own.begin, items + own.end);
      }
    });
    return colors;
  }

  WorkStealing stealing_;
  BlockColors colors_;
  SortedTable sorted_;
  bool rows_are_sorted_ = false;
};

}  // namespace edgemetrics
