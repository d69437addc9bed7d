// Store and gather, or two-pass assembly, which SU2 calls its reducer strategy.
//
// The first pass stores every item's values. After a barrier, each target sums its own. No item is
// evaluated twice, and both passes divide evenly in any numbering, for the price of writing and
// reading the store. Every target receives its values in the order of the items.
#pragma once

#include "base/work_stealing.hpp"
#include "scatter/strategy_plan.hpp"

namespace edgemetrics {

class Gather final : public StrategyPlan {
 public:
  Gather(const Connectivity& table, Team team)
      : table_(table),
        stealing_(team.parts),
        slots_(slots_by_target(table, team.builders)),
        cuts_(balanced_cuts(slots_.first, team.parts)) {}

  static MemoryGuess guess_memory(const LoopSize& loop) {
    return {4 * loop.additions + 8 * loop.targets, loop.value_bytes};
  }

  std::size_t scratch_bytes(Widths widths) const override {
    return table_.item_count * widths.per_item * sizeof(double);
  }

  void reserve(Widths widths, int threads) override {
    const std::size_t size = table_.item_count * widths.per_item;
    if (size <= store_.size()) return;
    release(store_);
    store_ = filled_array(size, 0.0, threads);
  }

  void release_scratch() override { release(store_); }

  void run(const Job& job, int threads) const override {
    const auto keep = [&](Range items) {
      Task task = table_.task({&items, 1}, Writing::to_store);
      task.scratch = store_.data();
      job.visit(task);
    };
    const auto collect = [&](Range targets) {
      job.collect({store_.data(), slots_.first.data(), slots_.items.data()}, targets);
    };
    const std::size_t slots_per_target = slots_.items.size() / table_.target_count + 1;
    run_phases(2, stealing_.parts(), threads, [&](std::size_t phase, int part) {
      if (phase == 0)
        return stealing_.work_through(part, share(table_.item_count, part, stealing_.parts()), 1,
                                      keep);
      stealing_.work_through(part, {cuts_[part], cuts_[part + 1]}, slots_per_target, collect);
    });
  }

  ScatterFacts facts() const override {
    std::size_t most_slots = 0;
    for (int part = 0; part < stealing_.parts(); ++part)
      most_slots = std::max(most_slots, slots_.first[cuts_[part + 1]] - slots_.first[cuts_[part]]);
    return {
        .bytes = bytes_of(slots_.first, slots_.items),
        .barriers = 2,
        .imbalance = std::max(even_imbalance(table_.item_count, stealing_.parts()),
                              imbalance_of(most_slots, slots_.items.size(), stealing_.parts()))};
  }

 private:
  Connectivity table_;
  WorkStealing stealing_;
  Adjacency slots_;
  std::vector<std::size_t> cuts_;  // of the targets
  mutable Array<double> store_;
};

}  // namespace edgemetrics
