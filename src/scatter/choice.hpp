// Makes the plan of a strategy that is given by name.
#pragma once

#include <memory>

#include "edgemetrics/scatter_options.hpp"
#include "scatter/strategy_plan.hpp"

namespace edgemetrics {

using scatter::Strategy;

struct ChosenPlan {
  Strategy strategy;  // never `automatic`
  std::unique_ptr<StrategyPlan> plan;

  Strategy in_use() const { return plan->choice().value_or(strategy); }
};

/// Returns the name as it stands in a variant's name.
const char* suite_name_of(Strategy strategy);

/// Takes a name in either spelling. Throws InvalidArgument, with the choices.
Strategy strategy_named(std::string_view name);

MemoryGuess guess_memory(Strategy strategy, const LoopSize& loop);

/// `automatic` and `fastest` do.
bool chooses_another(Strategy strategy);

/// Whether a loop of this many items runs on one thread, whatever it is offered.
bool stays_serial(Strategy strategy, std::size_t items);

ChosenPlan plan_strategy(Strategy strategy, const Connectivity& table, Team team);

}  // namespace edgemetrics
