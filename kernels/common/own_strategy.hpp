// All that a user's own strategy needs to include. See examples/own_strategy.cpp.
#pragma once

#include "base/work_stealing.hpp"
#include "kernels/common/strategies.hpp"
#include "kernels/common/this_set.hpp"

namespace edgemetrics {
namespace {  // Each copy of a file gets its own.

/// A constant of this type adds a strategy to the suite. `Plan` derives from StrategyPlan, and is
/// built from a Connectivity and a Team.
template <class Plan>
struct AddStrategy {
  explicit AddStrategy([[maybe_unused]] const char* name) {
    if constexpr (is_portable_copy) {
      const auto make_plan = [](const Connectivity& table,
                                Team team) -> std::unique_ptr<StrategyPlan> {
        return std::make_unique<Plan>(table, team);
      };
      add_strategy(name, make_plan, Plan::guess_memory);
    }
  }
};

}  // namespace
}  // namespace edgemetrics
