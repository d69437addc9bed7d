#pragma once

#include "scatter/strategy_plan.hpp"

namespace edgemetrics {

/// One thread visits the items in order, as the paper's codes do.
class Serial final : public StrategyPlan {
 public:
  Serial(const Connectivity& table, Team /*team*/) : table_(table) {}

  void run(const Job& job, int /*threads*/) const override {
    const Range all{0, table_.item_count};
    job.visit(table_.batch({&all, 1}));
  }

  ScatterFacts facts() const override { return {}; }

 private:
  Connectivity table_;
};

}  // namespace edgemetrics
