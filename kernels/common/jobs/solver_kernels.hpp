// The kernels that run a solver's loop, one for each form.
#pragma once

#include "base/work_stealing.hpp"
#include "kernels/common/jobs/solver_quantity.hpp"
#include "kernels/common/jobs/sorted_rows.hpp"
#include "kernels/common/traffic/tracing_job.hpp"

namespace edgemetrics {

/// What the forms share: the passes over the nodes, and finding the arrays.
class SolverKernel : public Kernel {
 public:
  void apply(const Arrays& arrays) const override;
  bool trace(const Arrays& arrays, CacheModel& cache) const final;
  PlanFacts facts() const final;
  void restore_order(const Arrays& arrays) const final { sorted_rows_->restore_order(arrays); }

 protected:
  SolverKernel(const Setup& setup, int threads);

  /// Runs the loop between the quantity's start() and finish().
  virtual void visit_items(const Arrays& arrays) const = 0;
  /// Gives a job the items of one shape as visit_items() takes them. Returns false if it cannot.
  virtual bool hand_out(std::size_t /*shape*/, const Job& /*job*/) const { return false; }
  virtual PlanFacts facts_of_items() const { return {}; }
  virtual std::size_t node_passes() const { return quantity_.has_finish() ? 2 : 1; }

  /// From now on the items' own rows come from `rows`, which must outlive the kernel's calls.
  void take_sorted_rows(const SortedRows& rows, int builders);

  int threads() const { return stealing_.parts(); }
  const LoopRoutines& routines_for(const Section& items) const;
  LoopArrays arrays_for(const Section& items, const Arrays& arrays) const;

  const SolverQuantity& quantity_;
  std::size_t dimension_, node_count_;
  Sections items_;
  WorkStealing stealing_;

 private:
  Footprint footprint_of(const Section& items, const Arrays& arrays) const;

  static inline const SortedRows unsorted_{};
  const SortedRows* sorted_rows_ = &unsorted_;
  std::optional<scatter::Slots> slots_;
};

std::unique_ptr<Kernel> make_plain_kernel(const Setup& setup);
std::unique_ptr<Kernel> make_strategy_kernel(const Setup& setup);
std::unique_ptr<Kernel> make_reduction_kernel(const Setup& setup);
std::unique_ptr<Kernel> make_textbook_kernel(Textbook strategy, const Setup& setup);
std::unique_ptr<Kernel> make_node_loop_kernel(const Setup& setup);

/// Its outputs get the sizes of the values that the plain loop delivers there, summed.
std::unique_ptr<Kernel> make_sizes_kernel(const Setup& setup);

KernelMemory guess_solver_memory(const Variant& variant, const MeshSize& size, int threads);

}  // namespace edgemetrics
