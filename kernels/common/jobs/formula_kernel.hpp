// Runs a formula (formula.hpp) under a strategy.
#pragma once

#include "base/work_stealing.hpp"
#include "kernels/common/jobs/formula_job.hpp"
#include "kernels/common/jobs/formula_trace.hpp"

namespace edgemetrics {

/// Gives a formula's run() its arrays and its passes. The boundary is a sliver of the work, so it
/// is always owner-computed: no strategy is charged a second colouring or a reduction for it.
struct Passes {
  using Scalar = double;

  const PlannedLoop& main;
  const PlannedLoop& boundary;
  std::size_t target_count;
  const WorkStealing& stealing;
  const Arrays* arrays;  // null to count the barriers and do nothing else
  std::size_t barriers = 0;

  const double* read(const Input<>& field) const {
    if (arrays == nullptr) return nullptr;
    return reinterpret_cast<const double*>(main.sorted_rows().bytes_in(field, *arrays).data());
  }
  double* write(const Output<>& field) const {
    return arrays == nullptr ? nullptr : (*arrays)[field].data();
  }

  bool has_simplices() const { return main.simplices() != nullptr; }

  template <int Width>
  void clear(double* out) {
    over_targets(
        [&](Range rows) { std::fill_n(out + rows.begin * Width, rows.size() * Width, 0.0); });
  }

  /// Runs a loop over the edges, or over the cells that are simplices.
  template <class Loop>
  void add(const auto& in, double* out) {
    scatter<Loop>(main, main.simplices(), in, out);
  }

  template <int D, template <Shape> class Loop>
  void add_others(const auto& in, double* out) {
    for_each_other_shape<D>([&](auto shape) {
      this->scatter<Loop<decltype(shape)::value>>(main, main.other(shape), in, out);
    });
  }

  template <class Loop>
  void add_boundary(const auto& in, double* out) {
    scatter<Loop, true>(boundary, boundary.simplices(), in, out);
  }

  template <class Loop>
  void add_boundary_quads(const auto& in, double* out) {
    scatter<Loop, true>(boundary, boundary.other(Shape::quad), in, out);
  }

  template <int Width>
  void scale(double* out, double factor) {
    over_targets([&](Range rows) {
      for_each_in({rows.begin * Width, rows.end * Width},
                  [out, factor](std::size_t i) { out[i] *= factor; });
    });
  }

  template <class Work>
  void each_target(const Work& work) {
    // A vectorised loop and its scalar tail may round differently, so only the last range has one.
    const auto aligned = [&](std::size_t cut) { return cut == target_count ? cut : cut / 64 * 64; };
    over_targets([&](Range rows) { for_each_in({aligned(rows.begin), aligned(rows.end)}, work); });
  }

 private:
  template <class Loop, bool OwnersOnly = false, class In>
  void scatter(const PlannedLoop& loop, const PlannedLoop::OfShape* items, const In& in,
               double* out) {
    if (items == nullptr) return;
    if (arrays == nullptr) {
      barriers += items->chosen.plan->facts().barriers;
      return;
    }
    const LoopShape shape{items->table.connectivity.item_count, loop.prefetched_dimension()};
    const FormulaJob<Loop, In, OwnersOnly> job(shape, in, out);
    items->run(job, job.widths, stealing.parts());
  }

  void over_targets(Callback<Range> work) {
    ++barriers;
    if (arrays != nullptr) stealing.for_ranges(target_count, stealing.parts(), work);
  }

  template <class Work>
  static void for_each_in(Range range, const Work& work) {
    with_best_instructions([range, work] {
      for (std::size_t i = range.begin; i < range.end; ++i) work(i);
    });
  }
};

template <class Formula>
class FormulaKernel final : public Kernel {
 public:
  explicit FormulaKernel(const Setup& setup)
      : stealing_(setup.resources.threads),
        dimension_(std::size_t(setup.mesh.dimension)),
        target_count_(Formula::items == Items::cell_to_edges ? setup.topology.edge_count()
                                                             : setup.mesh.node_count()),
        main_(*setup.variant.scatter, Formula::items, widths_for, setup),
        boundary_(library_strategy(Strategy::owner), Formula::boundary_items, widths_for, setup) {}

  void apply(const Arrays& arrays) const override {
    Passes passes{main_, boundary_, target_count_, stealing_, &arrays};
    Formula::run(passes);
  }

  bool trace(const Arrays& arrays, CacheModel& cache) const override {
    TracingPasses<Formula> passes{main_,  dimension_, target_count_, stealing_.parts(),
                                  arrays, cache};
    Formula::run(passes);
    return true;
  }

  PlanFacts facts() const override {
    Passes passes{main_, boundary_, target_count_, stealing_, nullptr};
    Formula::run(passes);
    PlanFacts facts = main_.facts();
    facts.bytes += boundary_.facts().bytes;
    facts.barriers = facts.threads > 1 ? passes.barriers : 0;
    return facts;
  }

 private:
  static Widths widths_for(std::size_t targets) {
    return {Formula::width, targets * Formula::width};
  }

  WorkStealing stealing_;
  std::size_t dimension_;
  std::size_t target_count_;
  PlannedLoop main_;
  PlannedLoop boundary_;
};

}  // namespace edgemetrics
