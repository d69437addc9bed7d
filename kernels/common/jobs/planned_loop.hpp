#pragma once

#include "kernels/common/jobs/loop_tables.hpp"
#include "kernels/common/jobs/sorted_rows.hpp"
#include "kernels/common/strategies.hpp"

namespace edgemetrics {

/// Throws TooLarge if the bytes pass the memory limit.
void require_scratch_fits(std::size_t bytes, const Resources& resources);

/// One loop, with a strategy's plan for each shape of its items. The shapes run in turn.
class PlannedLoop {
 public:
  struct OfShape {
    LoopTables::Table table;
    ChosenPlan chosen;
    std::size_t scratch_bytes = 0;

    /// Runs the job on as many threads as the plan was cut for.
    void run(const Job& job, Widths widths, int threads) const;
  };

  /// widths_for(targets of an item) gives the widest rows of any job that will run.
  PlannedLoop(const ScatterStrategy& strategy, Items items,
              const std::function<Widths(std::size_t)>& widths_for, const Setup& setup);

  /// A small loop may stay on one thread, whatever it is offered.
  int threads() const { return threads_; }
  const std::vector<OfShape>& shapes() const { return shapes_; }
  /// Returns null where there are no such items.
  const OfShape* simplices() const;
  const OfShape* other(Shape shape) const;
  /// The doubles in a point if the items come in so scattered an order that prefetching pays; else
  /// 0.
  std::size_t prefetched_dimension() const { return prefetched_dimension_; }
  /// Jobs must take the items' own rows from here.
  const SortedRows& sorted_rows() const { return sorted_rows_; }

  /// Returns the facts of all shapes together.
  PlanFacts facts() const;

 private:
  bool names_choice_;
  int threads_;
  LoopTables tables_;
  std::vector<OfShape> shapes_;
  SortedRows sorted_rows_;
  std::size_t prefetched_dimension_ = 0;
};

}  // namespace edgemetrics
