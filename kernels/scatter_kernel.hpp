// Pairs an algorithm with a strategy.
#pragma once

#include "base/helping.hpp"
#include "kernels/loop_job.hpp"
#include "kernels/planned_loop.hpp"
#include "scatter/choice.hpp"

namespace edgemetrics {

/// Gives an algorithm's run() its passes. The boundary is a sliver of the work, so it is always
/// owner-computed: no strategy is charged a second colouring or a reduction for it.
struct Passes {
  const PlannedLoop& main;
  const PlannedLoop& boundary;
  std::size_t target_count;
  const Helping* helping;  // null to count the barriers and do nothing else
  std::size_t barriers = 0;

  bool has_simplices() const { return main.simplices().plan != nullptr; }

  template <class Loop>
  void add(const Inputs<>& in, double* out) {
    scatter<Loop>(main.simplices(), in, out);
  }

  template <class Loop>
  void sum(const Inputs<>& in, double* out) {
    over_targets([&](Range rows) {
      std::fill_n(out + rows.begin * Loop::width, rows.size() * Loop::width, 0.0);
    });
    add<Loop>(in, out);
  }

  template <int D, template <Shape> class Loop>
  void add_others(const Inputs<>& in, double* out) {
    for_each_other_shape<D>([&](auto shape) {
      this->scatter<Loop<decltype(shape)::value>>(main.other(shape), in, out);
    });
  }

  template <class Loop>
  void add_boundary(const Inputs<>& in, double* out) {
    scatter<Loop, true>(boundary.simplices(), in, out);
  }

  template <class Loop>
  void add_boundary_quads(const Inputs<>& in, double* out) {
    scatter<Loop, true>(boundary.other(Shape::quad), in, out);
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
  template <class Loop, bool OwnersOnly = false>
  void scatter(const PlannedLoop::OfShape& items, const Inputs<>& in, double* out) {
    if (items.plan)
      run(*items.plan,
          LoopJob<Loop, OwnersOnly>({items.count, items.prefetched_dimension}, in, out),
          LoopJob<Loop>::widths);
  }

  void run(StrategyPlan& plan, const Job& job, Widths widths) {
    if (helping == nullptr) {
      barriers += plan.facts().barriers;
      return;
    }
    plan.reserve(widths, helping->parts());
    plan.run(job, helping->parts());
  }

  void over_targets(Callback<Range> work) {
    ++barriers;
    if (helping != nullptr) helping->for_ranges(target_count, helping->parts(), work);
  }

  template <class Work>
  static void for_each_in(Range range, const Work& work) {
    with_best_instructions([range, work] {
      for (std::size_t i = range.begin; i < range.end; ++i) work(i);
    });
  }
};

template <class Algorithm>
class ScatterKernel final : public Kernel {
 public:
  ScatterKernel(Strategy strategy, const MeshView& mesh, const Topology& topology,
                const Resources& resources)
      : helping_(resources.threads),
        target_count_(Algorithm::items == Items::cell_to_edges ? topology.edge_count()
                                                               : mesh.node_count()),
        main_(strategy, Algorithm::items, Algorithm::width, mesh, topology, resources),
        boundary_(Strategy::owner, Algorithm::boundary_items, Algorithm::width, mesh, topology,
                  resources) {}

  void apply(const Inputs<>& in, const Outputs<>& out) const override {
    Passes passes{main_, boundary_, target_count_, &helping_};
    Algorithm::run(passes, in, out);
  }

  PlanFacts facts() const override {
    Passes passes{main_, boundary_, target_count_, nullptr};
    Algorithm::run(passes, Inputs<>{}, Outputs<>{});
    PlanFacts facts = main_.facts();
    facts.threads = helping_.parts();
    facts.bytes += boundary_.facts().bytes;
    facts.barriers = facts.threads > 1 ? passes.barriers : 0;
    return facts;
  }

 private:
  Helping helping_;
  std::size_t target_count_;
  PlannedLoop main_;
  PlannedLoop boundary_;
};

}  // namespace edgemetrics
