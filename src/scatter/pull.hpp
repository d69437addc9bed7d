// A node-based loop, which graph processing calls pull, as opposed to push.
//
// Each target evaluates its own items, in their order, and sums them in registers. An item is
// evaluated once for each of its targets. In return nothing is scattered or stored, and the work
// divides evenly in any numbering. The items around the targets are kept in the sliced ELLPACK
// layout SELL-C-sigma (Kreutzer et al., 2014), so that each SIMD lane serves one target.
#pragma once

#include "base/adjacency.hpp"
#include "base/work_stealing.hpp"
#include "scatter/strategy_plan.hpp"

namespace edgemetrics {

class Pull final : public StrategyPlan {
 public:
  Pull(const Connectivity& table, Team team);

  static MemoryGuess guess_memory(const LoopSize& loop) {
    const double lanes = 1.1 * loop.additions, corners = loop.additions / loop.items;
    return {lanes * (corners == 2 ? 8 : 4) + lanes * corners / 8 + 5 * loop.targets};
  }

  void run(const Job& job, int threads) const override;
  ScatterFacts facts() const override;

 private:
  void choose_members(const Adjacency& slots, int builders);
  void list_steps(const Adjacency& slots, std::size_t group);

  Connectivity table_;
  WorkStealing stealing_;
  // See Stars.
  Array<Index> members_;
  Array<std::size_t> first_step_;
  Array<Index> items_, others_;
  Array<std::uint8_t> marks_;
  std::vector<std::size_t> cuts_;  // of the groups
};

/// Lists the incidences, which are pairs of a target and one of its items, for a job that takes an
/// item at a time. It calls visit(runs of one item, the target of each) for some at a time. An item
/// that repeats a target comes once for it.
void for_each_incidence_list(const Stars& stars, Range groups,
                             Callback<std::span<const Range>, const Index*> visit);

}  // namespace edgemetrics
