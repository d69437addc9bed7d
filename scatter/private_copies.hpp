#pragma once

#include "scatter/strategy_plan.hpp"

namespace edgemetrics {

/// Each thread adds to its own copy of the output and a reduction follows, as in Kokkos's
/// ScatterView. A copy spans only the targets that its thread reaches, and the first thread uses
/// the output itself. A copy starts as zeros; from then on the job keeps it blank.
class PrivateCopies final : public StrategyPlan {
 public:
  PrivateCopies(const Connectivity& table, Team team)
      : table_(table), parts_(team.parts), reach_(parts_), copies_(parts_) {
    run_parts(parts_, team.builders, [&](int part) {
      const auto targets = table.targets_of(share(table.item_count, part, parts_));
      if (part == 0 || targets.empty()) return;
      const auto extremes = std::minmax_element(targets.begin(), targets.end());
      reach_[part] = {*extremes.first, std::size_t(*extremes.second) + 1};
    });
  }

  /// A copy spans its thread's share of the output, and as far beyond as an item reaches.
  static MemoryGuess guess_memory(const LoopSize& loop) {
    return {
        0, (loop.threads - 1) * std::min(1.0, 1.0 / loop.threads + loop.reach) * loop.output_bytes};
  }

  std::size_t scratch_bytes(Widths widths) const override {
    std::size_t rows = 0;
    for (const Range reach : reach_) rows += reach.size();
    return rows * widths.per_target * sizeof(double);
  }

  void reserve(Widths widths, int threads) override {
    width_ = widths.per_target;
    if (width_ <= widest_) return;
    run_parts(parts_, threads, [&](int part) {
      const std::size_t size = reach_[part].size() * width_;
      if (copies_[part].size() < size) copies_[part].assign(size, 0.0);
    });
    widest_ = width_;
  }

  void run(const Job& job, int threads) const override {
    run_phases(2, parts_, threads, [&](std::size_t phase, int part) {
      if (phase == 1) return reduce(job, share(table_.target_count, part, parts_));
      const Range items = share(table_.item_count, part, parts_);
      Batch batch = table_.batch({&items, 1});
      if (part > 0) {
        batch.writing = Writing::to_copy;
        batch.owned = reach_[part];
        batch.scratch = copies_[part].data();
      }
      job.visit(batch);
    });
  }

  ScatterFacts facts() const override {
    return {.barriers = 2, .imbalance = even_imbalance(table_.item_count, parts_)};
  }

 private:
  /// Works through short stretches, so that the output stays in cache while every copy is added.
  void reduce(const Job& job, Range targets) const {
    constexpr std::size_t stretch = 4096;
    for (std::size_t start = targets.begin; start < targets.end; start += stretch) {
      for (int part = 1; part < parts_; ++part) {
        const Range both{std::max(start, reach_[part].begin),
                         std::min({start + stretch, targets.end, reach_[part].end})};
        if (both.begin < both.end)
          job.merge(copies_[part].data() + (both.begin - reach_[part].begin) * width_, both);
      }
    }
  }

  Connectivity table_;
  int parts_;
  std::vector<Range> reach_;
  mutable std::vector<Array<double>> copies_;
  std::size_t width_ = 0, widest_ = 0;
};

}  // namespace edgemetrics
