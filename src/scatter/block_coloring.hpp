// Block colouring: OP2's colouring of mini-partitions, and SU2's of edge groups.
//
// Blocks of consecutive items are coloured so that no two blocks of a colour share a target. One
// thread runs a whole block in order, which keeps the serial loop's locality. The threads wait at a
// barrier between colours.
#pragma once

#include "scatter/greedy_colors.hpp"

namespace edgemetrics {

class BlockColoring final : public StrategyPlan {
 public:
  BlockColoring(const Connectivity& table, Team team)
      : table_(table),
        stealing_(team.parts),
        colors_(color_for_team(Conflicts::in(table), team, {.per_uncolored_block = 64})) {
    for (const std::size_t block : colors_.blocks_of_color.items)
      runs_.push_back(colors_.items_of(block));
  }

  void run(const Job& job, int threads) const override {
    colors_.run(stealing_, threads, [&](Range blocks) {
      job.visit(table_.task(std::span(runs_).subspan(blocks.begin, blocks.size())));
    });
  }

  ScatterFacts facts() const override {
    return {.bytes = bytes_of(runs_, colors_.blocks_of_color.items),
            .colors = colors_.count(),
            .barriers = colors_.count(),
            .imbalance = colors_.imbalance(stealing_.parts())};
  }

 private:
  Connectivity table_;
  WorkStealing stealing_;
  BlockColors colors_;
  Array<Range> runs_;
};

}  // namespace edgemetrics
