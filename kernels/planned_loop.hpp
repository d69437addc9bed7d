#pragma once

#include "kernels/loop_tables.hpp"

namespace edgemetrics {

/// Readies a plan's scratch space, unless only its facts are wanted, and returns its bytes. Throws
/// TooLarge if they pass the memory limit.
std::size_t reserve_scratch(StrategyPlan& plan, Widths widths, const Resources& resources);

/// Throws TooLarge if they pass the memory limit.
void require_room_for_scratch(std::size_t bytes, const Resources& resources);

/// One loop, with a strategy's plan for each shape of its items. The shapes run in turn.
class PlannedLoop {
 public:
  struct OfShape {
    std::unique_ptr<StrategyPlan> plan;  // null where there are no such items
    std::size_t count = 0;
    std::size_t prefetched_dimension = 0;
  };

  /// `width` is the most values per target of any job.
  PlannedLoop(Strategy strategy, Items items, int width, const MeshView& mesh,
              const Topology& topology, Resources resources);

  const OfShape& simplices() const { return simplices_; }
  const OfShape& other(Shape shape) const { return others_[shape]; }

  /// Of all shapes together.
  const PlanFacts& facts() const { return facts_; }

 private:
  LoopTables tables_;
  OfShape simplices_;
  ByOtherShape<OfShape> others_;
  PlanFacts facts_;
};

}  // namespace edgemetrics
