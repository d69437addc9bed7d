#pragma once

#include <atomic>
#include <memory>

#include "base/memory.hpp"
#include "scatter/gather.hpp"
#include "scatter/owner.hpp"

namespace edgemetrics {

/// What `automatic` takes in a scattered numbering: `gather`, until a kernel's store does not fit
/// in the memory, and from then on `owner`, which needs none and gives the same bits.
class GatherIfItFits final : public StrategyPlan {
 public:
  GatherIfItFits(const Connectivity& table, Team team) : table_(table), team_(team) {
    try {
      plan_ = std::make_unique<Gather>(table, team);
    } catch (const std::bad_alloc&) {
      fall_back(team.builders);
    }
  }

  std::size_t scratch_bytes(Widths widths) const override { return plan_->scratch_bytes(widths); }

  void reserve(Widths widths, int threads) override {
    if (!plan_) return fall_back(threads);
    const std::size_t needed = plan_->scratch_bytes(widths);
    if (needed <= reserved_bytes_) return;
    // Linux grants more than it has, and then ends the process that touches it.
    if (double(needed - reserved_bytes_) > available_memory()) return fall_back(threads);
    try {
      plan_->reserve(widths, threads);
      reserved_bytes_ = needed;
    } catch (const std::bad_alloc&) {
      fall_back(threads);
    }
  }

  void run(const Job& job, int threads) const override { plan_->run(job, threads); }
  ScatterFacts facts() const override { return plan_->facts(); }
  std::optional<scatter::Strategy> choice() const override { return strategy_.load(); }

 private:
  void fall_back(int builders) {
    plan_.reset();
    strategy_ = scatter::Strategy::owner;
    plan_ = std::make_unique<Owner>(table_, Team{team_.parts, builders});
  }

  Connectivity table_;
  Team team_;
  std::unique_ptr<StrategyPlan> plan_;
  std::size_t reserved_bytes_ = 0;
  std::atomic<scatter::Strategy> strategy_ = scatter::Strategy::gather;
};

}  // namespace edgemetrics
