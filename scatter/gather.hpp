#pragma once

#include "base/helping.hpp"
#include "scatter/strategy_plan.hpp"

namespace edgemetrics {

/// Stores every item's values, and then lets each target sum its own, as SU2 does where colouring
/// fails. No item is evaluated twice and both steps divide evenly in any numbering, for the price
/// of writing and reading the store. Every target receives its values in item order.
class Gather final : public StrategyPlan {
 public:
  Gather(const Connectivity& table, Team team)
      : table_(table),
        helping_(team.parts),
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
      Batch batch = table_.batch({&items, 1}, Writing::to_store);
      batch.scratch = store_.data();
      job.visit(batch);
    };
    const auto collect = [&](Range targets) {
      job.collect({store_.data(), slots_.first.data(), slots_.items.data()}, targets);
    };
    const std::size_t slots_per_target = slots_.items.size() / table_.target_count + 1;
    run_phases(2, helping_.parts(), threads, [&](std::size_t phase, int part) {
      if (phase == 0)
        return helping_.work_through(part, share(table_.item_count, part, helping_.parts()), 1,
                                     keep);
      helping_.work_through(part, {cuts_[part], cuts_[part + 1]}, slots_per_target, collect);
    });
  }

  ScatterFacts facts() const override {
    std::size_t most_slots = 0;
    for (int part = 0; part < helping_.parts(); ++part)
      most_slots = std::max(most_slots, slots_.first[cuts_[part + 1]] - slots_.first[cuts_[part]]);
    return {.bytes = bytes_of(slots_.first, slots_.items),
            .barriers = 2,
            .imbalance = std::max(even_imbalance(table_.item_count, helping_.parts()),
                                  imbalance_of(most_slots, slots_.items.size(), helping_.parts()))};
  }

 private:
  Connectivity table_;
  Helping helping_;
  Adjacency slots_;
  std::vector<std::size_t> cuts_;  // of the targets
  mutable Array<double> store_;
};

}  // namespace edgemetrics
