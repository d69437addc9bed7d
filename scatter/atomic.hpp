#pragma once

#include "base/helping.hpp"
#include "scatter/strategy_plan.hpp"

namespace edgemetrics {

/// Each thread takes a run of items and adds atomically. No plan; the order of additions, and so
/// the last bits, vary from call to call.
class Atomic final : public StrategyPlan {
 public:
  Atomic(const Connectivity& table, Team team) : table_(table), helping_(team.parts) {}

  void run(const Job& job, int threads) const override {
    helping_.for_ranges(table_.item_count, threads, [&](Range items) {
      job.visit(table_.batch({&items, 1}, Writing::atomic));
    });
  }

  ScatterFacts facts() const override {
    return {.barriers = 1, .imbalance = even_imbalance(table_.item_count, helping_.parts())};
  }

 private:
  Connectivity table_;
  Helping helping_;
};

}  // namespace edgemetrics
