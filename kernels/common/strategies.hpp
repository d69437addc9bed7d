// The scatter strategies that the suite runs its loops under: the library's, and users' own.
#pragma once

#include "kernels/common/variant.hpp"
#include "scatter/choice.hpp"

namespace edgemetrics {

struct ScatterStrategy {
  std::string name;
  std::function<ChosenPlan(const Connectivity&, Team)> plan;
  std::function<MemoryGuess(const LoopSize&)> guess_memory;
  std::optional<Strategy> in_library{};  // empty for a user's own

  /// `automatic` and `fastest` do.
  bool chooses_another() const { return in_library && edgemetrics::chooses_another(*in_library); }
};

/// The library's come first, in the order of their enumeration.
const std::vector<ScatterStrategy>& scatter_strategies();

const ScatterStrategy& library_strategy(Strategy strategy);

/// Returns the variant with the name and the members that follow from the strategy.
Variant under(const ScatterStrategy& strategy, Variant variant);

/// Guesses the memory of a variant's strategy, from the doubles that its loop adds to each target
/// and stores for each item.
KernelMemory guess_scatter_memory(const Variant& variant, const MeshSize& size, int threads,
                                  double values_per_target, double values_per_addition);

using PlanMaker = std::unique_ptr<StrategyPlan> (*)(const Connectivity&, Team);
void add_strategy(const char* name, PlanMaker make_plan, MemoryGuess (*guess)(const LoopSize&));

}  // namespace edgemetrics
