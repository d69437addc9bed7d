#pragma once

#include "kernels/strategies/greedy_colors.hpp"

namespace edgemetrics {

/// Colours blocks of consecutive items, as OP2 and SU2 do, which keeps the serial loop's locality.
/// Large blocks are best for the cache, but in a scattered numbering they all collide, so blocks
/// shrink until the colours can keep the threads busy.
class BlockColoring {
 public:
  static constexpr const char* name = "block-coloring";

  BlockColoring(const Connectivity& table, const Resources& resources)
      : table_(table), team_(resources.threads) {
    const int threads = resources.threads;
    constexpr std::size_t first_blocks_per_thread = 32;
    constexpr double acceptable_imbalance = 1.1;
    const std::size_t blocks = first_blocks_per_thread * std::size_t(threads);
    for (std::size_t size = (table.item_count + blocks - 1) / blocks;; size = (size + 3) / 4) {
      BlockColors trial = color_blocks(table, size, resources.builders);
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

  template <class Loop>
  void scatter(const Inputs<>& in, double* out) const {
    colors_.run(team_, [&](Range blocks) {
      visit_rows<Loop>(table_, std::span(runs_).subspan(blocks.begin, blocks.size()), in,
                       PlainAdd{out});
    });
  }

  PlanFacts facts() const {
    return {.bytes = bytes_of(runs_, colors_.blocks_of_color.items),
            .colors = colors_.count(),
            .barriers = colors_.count(),
            .imbalance = imbalance_};
  }

 private:
  Connectivity table_;
  Helping team_;
  double imbalance_ = std::numeric_limits<double>::infinity();
  BlockColors colors_;
  Array<Range> runs_;
};

}  // namespace edgemetrics
