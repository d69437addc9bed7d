// Atomic updates, as with OpenMP's `atomic` directive.
//
// Each thread takes a range of items, and makes every addition to a target an atomic instruction.
// Items in a row that have the same first target are summed first (AtomicRun). It needs no plan.
// The order of the additions, and so the last bits of a sum, vary from call to call.
#pragma once

#include "base/work_stealing.hpp"
#include "scatter/strategy_plan.hpp"

namespace edgemetrics {

class Atomic final : public StrategyPlan {
 public:
  Atomic(const Connectivity& table, Team team) : table_(table), stealing_(team.parts) {}

  void run(const Job& job, int threads) const override {
    stealing_.for_ranges(table_.item_count, threads, [&](Range items) {
      job.visit(table_.task({&items, 1}, Writing::atomic));
    });
  }

  ScatterFacts facts() const override {
    return {.barriers = 1, .imbalance = even_imbalance(table_.item_count, stealing_.parts())};
  }

 private:
  Connectivity table_;
  WorkStealing stealing_;
};

}  // namespace edgemetrics
