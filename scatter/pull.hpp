#pragma once

#include "base/adjacency.hpp"
#include "base/helping.hpp"
#include "scatter/strategy_plan.hpp"

namespace edgemetrics {

/// Each target evaluates its own items, in their order, as a loop over nodes does. An item is
/// evaluated once for each of its targets, but nothing is scattered or stored, and the work divides
/// evenly in any numbering.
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
  Helping helping_;
  // See Stars.
  Array<Index> members_;
  Array<std::size_t> first_step_;
  Array<Index> items_, others_;
  Array<std::uint8_t> marks_;
  std::vector<std::size_t> cuts_;  // of the groups
};

/// For a job that takes an item at a time: calls visit(runs of one item, the target that each is
/// for) on some meetings after another. An item that repeats a target comes once for it.
void for_each_list_of_meetings(const Stars& stars, Range groups,
                               Callback<std::span<const Range>, const Index*> visit);

}  // namespace edgemetrics
