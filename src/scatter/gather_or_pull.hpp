// What `automatic` takes where `owner` would repeat many items, as in a banded or scattered
// numbering. A light kernel gets `pull`, and any other `gather`. Once either does not fit in the
// memory, every kernel gets `owner`, which needs next to none. All three give the same bits.
#pragma once

#include <atomic>
#include <memory>

#include "scatter/strategy_plan.hpp"

namespace edgemetrics {

class GatherOrPull final : public StrategyPlan {
 public:
  GatherOrPull(const Connectivity& table, Team team);

  std::size_t scratch_bytes(Widths widths) const override;
  void reserve(Widths widths, int threads) override;
  void run(const Job& job, int threads) const override { in_use_->run(job, threads); }
  ScatterFacts facts() const override;
  std::optional<scatter::Strategy> choice() const override { return strategy_.load(); }

 private:
  /// Each returns false if the memory does not suffice.
  bool prepare_pull(int builders);
  bool prepare_gather(Widths widths, int threads);
  void fall_back(int builders);

  Connectivity table_;
  Team team_;
  std::unique_ptr<StrategyPlan> gather_, pull_, owner_;  // the last two once they are needed
  const StrategyPlan* in_use_ = nullptr;
  std::size_t reserved_bytes_ = 0;
  std::atomic<scatter::Strategy> strategy_ = scatter::Strategy::gather;
};

}  // namespace edgemetrics
