// Edge colouring, or element colouring: the classic method of vector machines (Löhner, Applied CFD
// Techniques), which OP2 calls global colouring.
//
// The items are coloured so that no two of a colour share a target. The threads then add freely
// within a colour, and wait at a barrier between colours. The connectivity is copied into colour
// order, to be read as one stream. Every colour still passes over all the targets, so they leave
// the cache between two additions.
#pragma once

#include "scatter/greedy_colors.hpp"

namespace edgemetrics {

class Coloring final : public StrategyPlan {
 public:
  Coloring(const Connectivity& table, Team team)
      : stealing_(team.parts),
        colors_(color_blocks(Conflicts::in(table), 1, team.builders)),
        sorted_(table) {
    nodes_ = in_color_order(table.nodes, team.builders);
    if (table.targets.data() != table.nodes.data()) {
      targets_ = in_color_order(table.targets, team.builders);
    }
    sorted_.nodes = nodes_;
    sorted_.targets = targets_.empty() ? nodes_ : targets_;
  }

  static MemoryGuess guess_memory(const LoopSize& loop) {
    return {4 * (loop.items + loop.node_numbers + (loop.targets_are_nodes ? 0 : loop.additions))};
  }

  void run(const Job& job, int threads) const override {
    colors_.run(stealing_, threads, [&](Range rows) {
      Task task = sorted_.task({&rows, 1});
      task.numbers = colors_.blocks_of_color.items.data();
      job.visit(task);
    });
  }

  ScatterFacts facts() const override {
    return {.bytes = bytes_of(nodes_, targets_, colors_.blocks_of_color.items),
            .colors = colors_.count(),
            .barriers = colors_.count(),
            .imbalance = colors_.imbalance(stealing_.parts())};
  }

 private:
  Array<Index> in_color_order(std::span<const Index> table, int threads) const {
    return rows_in_order(table, colors_.blocks_of_color.items, threads);
  }

  WorkStealing stealing_;
  BlockColors colors_;
  Array<Index> nodes_;
  Array<Index> targets_;
  Connectivity sorted_;
};

}  // namespace edgemetrics
