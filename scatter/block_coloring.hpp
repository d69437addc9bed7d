#pragma once

#include <limits>

#include "scatter/greedy_colors.hpp"

namespace edgemetrics {

/// Colours blocks of consecutive items, as OP2 and SU2 do, which keeps the serial loop's locality.
/// Large blocks are best for the cache, but in a scattered numbering they all collide, so blocks
/// shrink until the colours can keep the threads busy.
class BlockColoring final : public StrategyPlan {
 public:
  BlockColoring(const Connectivity& table, Team team) : table_(table), helping_(team.parts) {
    const int threads = team.parts;
    constexpr std::size_t first_blocks_per_thread = 32;
    constexpr double acceptable_imbalance = 1.1;
    const std::size_t blocks = first_blocks_per_thread * std::size_t(threads);
    for (std::size_t size = (table.item_count + blocks - 1) / blocks;; size = (size + 3) / 4) {
      BlockColors trial = color_blocks(table, size, team.builders);
      const double imbalance =
          imbalance_of(trial.critical_items(threads), table.item_count, threads);
      if (imbalance < imbalance_) {
        imbalance_ = imbalance;
        colors_ = std::move(trial);
      }
      if (imbalance_ <= acceptable_imbalance || size == 1) break;
    }
    for (const std::size_t block : colors_.blocks_of_color.items) {
      runs_.push_back({block * colors_.block_size,
                       std::min(table.item_count, (block + 1) * colors_.block_size)});
    }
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
            .imbalance = imbalance_};
  }

 private:
  Connectivity table_;
  Helping helping_;
  double imbalance_ = std::numeric_limits<double>::infinity();
  BlockColors colors_;
  Array<Range> runs_;
};

}  // namespace edgemetrics
