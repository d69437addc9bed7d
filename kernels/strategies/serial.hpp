#pragma once

#include "kernels/strategies/strategy.hpp"

namespace edgemetrics {

/// One thread visits the items in order, as the paper's codes do.
class Serial {
 public:
  static constexpr const char* name = "serial";

  Serial(const Connectivity& table, const Resources& /*resources*/) : table_(table) {}

  template <class Loop>
  void scatter(const Inputs<>& in, double* out) const {
    const Range all{0, table_.item_count};
    visit_rows<Loop>(table_, {&all, 1}, in, PlainAdd{out});
  }

  static PlanFacts facts() { return {}; }

 private:
  Connectivity table_;
};

}  // namespace edgemetrics
