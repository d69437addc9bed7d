#pragma once

#include "scatter/greedy_colors.hpp"

namespace edgemetrics {

/// Colours blocks of consecutive items, as OP2 and SU2 do, which keeps the serial loop's locality.
class BlockColoring final : public StrategyPlan {
 public:
  BlockColoring(const Connectivity& table, Team team)
      : table_(table),
        helping_(team.parts),
        colors_(color_for_team(Conflicts::in(table), team, {.per_uncolored_block = 64})) {
    for (const std::size_t block : colors_.blocks_of_color.items)
      runs_.push_back(colors_.items_of(block));
  }

  void run(const Job& job, int threads) const override {
    colors_.run(helping_, threads, [&](Range blocks) {
      job.visit(table_.batch(std::span(runs_).subspan(blocks.begin, blocks.size())));
    });
  }

  ScatterFacts facts() const override {
    return {.bytes = bytes_of(runs_, colors_.blocks_of_color.items),
            .colors = colors_.count(),
            .barriers = colors_.count(),
            .imbalance = colors_.imbalance(helping_.parts())};
  }

 private:
  Connectivity table_;
  Helping helping_;
  BlockColors colors_;
  Array<Range> runs_;
};

}  // namespace edgemetrics
