// Edge colouring, or element colouring: the classic method of vector machines (Löhner, Applied CFD
// Techniques), which OP2 calls global colouring.
//
// The items are coloured so that no two of a colour share a target. The threads then add freely
// within a colour, and wait at a barrier between colours. The connectivity is copied into colour
// order, to be read as one stream, and the items' own data should be sorted alike. Every colour
// still passes over all the targets, so they leave the cache between two additions.
#pragma once

#include "scatter/greedy_colors.hpp"

namespace edgemetrics {

class Coloring final : public StrategyPlan {
 public:
  Coloring(const Connectivity& table, Team team)
      : stealing_(team.parts),
        colors_(color_blocks(Conflicts::in(table), 1, team.builders)),
        sorted_(table) {
    turn_back_in_odd_colors(team);
    nodes_ = in_color_order(table.nodes, team.builders);
    if (table.targets.data() != table.nodes.data()) {
      targets_ = in_color_order(table.targets, team.builders);
    }
    sorted_.nodes = nodes_;
    sorted_.targets = targets_.empty() ? nodes_ : targets_;
    // No two items of a colour share a node, so every node needs prefetching.
    sorted_.first_nodes_rise = false;
  }

  static MemoryGuess guess_memory(const LoopSize& loop) {
    return {4 * (loop.items + loop.node_numbers + (loop.targets_are_nodes ? 0 : loop.additions))};
  }

  void run(const Job& job, int threads) const override {
    colors_.run(stealing_, threads, [&](Range rows) {
      Task task = sorted_.task({&rows, 1});
      if (!rows_are_sorted_) task.numbers = colors_.blocks_of_color.items.data();
      job.visit(task);
    });
  }

  std::span<const Index> expect_sorted_rows() override {
    rows_are_sorted_ = true;
    return colors_.blocks_of_color.items;
  }

  ScatterFacts facts() const override {
    return {.bytes = bytes_of(nodes_, targets_, colors_.blocks_of_color.items),
            .colors = colors_.count(),
            .barriers = colors_.count(),
            .imbalance = colors_.imbalance(stealing_.parts())};
  }

 private:
  /// A thread then starts each colour among the targets that the last one left in its cache. That
  /// gains 1.04 on a Roe flux at two threads.
  void turn_back_in_odd_colors(Team team) {
    Index* const items = colors_.blocks_of_color.items.data();
    run_parts(team.parts, team.builders, [&](int part) {
      for (std::size_t color = 1; color < colors_.count(); color += 2) {
        const Range own = colors_.share_of(color, part, team.parts);
        if (!colors_.is_serial(color)) std::reverse(items + own.begin, items + own.end);
      }
    });
  }

  Array<Index> in_color_order(std::span<const Index> table, int threads) const {
    return rows_in_order(table, colors_.blocks_of_color.items, threads);
  }

  WorkStealing stealing_;
  BlockColors colors_;
  Array<Index> nodes_;
  Array<Index> targets_;
  Connectivity sorted_;
  bool rows_are_sorted_ = false;
};

}  // namespace edgemetrics
