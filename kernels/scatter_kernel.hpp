// Pairs an algorithm with a strategy.
#pragma once

#include "base/helping.hpp"
#include "kernels/loop_job.hpp"
#include "kernels/planned_loop.hpp"

namespace edgemetrics {

/// Gives an algorithm's run() its passes. The boundary is a sliver of the work, so it is always
/// owner-computed: no strategy is charged a second colouring or a reduction for it.
///
/// `Effects` carries them out, or only counts their barriers.
template <class Effects>
struct Passes {
  const PlannedLoop& main;
  const PlannedLoop& boundary;
  std::size_t target_count;
  Effects effects;

  bool has_simplices() const { return main.simplices().plan != nullptr; }

  template <class Loop>
  void add(const Inputs<>& in, double* out) {
    scatter<Loop>(main.simplices(), in, out);
  }

  template <class Loop>
  void sum(const Inputs<>& in, double* out) {
    effects.zero(out, target_count, Loop::width);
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
    scatter<Loop>(boundary.simplices(), in, out);
  }

  template <class Loop>
  void add_boundary_quads(const Inputs<>& in, double* out) {
    scatter<Loop>(boundary.other(Shape::quad), in, out);
  }

  template <int Width>
  void scale(double* out, double factor) {
    effects.scale(out, target_count, Width, factor);
  }

  template <class Work>
  void each_target(const Work& work) {
    effects.each(target_count, work);
  }

 private:
  template <class Loop>
  void scatter(const PlannedLoop::OfShape& items, const Inputs<>& in, double* out) {
    if (items.plan) effects.template scatter<Loop>(items, in, out);
  }
};

struct RealEffects {
  const Helping& team;

  template <class Loop>
  void scatter(const PlannedLoop::OfShape& items, const Inputs<>& in, double* out) const {
    items.plan->reserve(LoopJob<Loop>::widths, team.parts());
    items.plan->run(LoopJob<Loop>({items.count, items.prefetched_dimension}, in, out),
                    team.parts());
  }
  void zero(double* values, std::size_t targets, std::size_t width) const {
    team.for_ranges(targets, team.parts(), [&](Range range) {
      std::fill_n(values + range.begin * width, range.size() * width, 0.0);
    });
  }
  void scale(double* values, std::size_t targets, std::size_t width, double factor) const {
    team.for_ranges(targets, team.parts(), [&](Range range) {
      for_each_in({range.begin * width, range.end * width},
                  [values, factor](std::size_t i) { values[i] *= factor; });
    });
  }
  template <class Work>
  void each(std::size_t targets, const Work& work) const {
    // A vectorised loop and its scalar tail may round differently, so only the last range has one.
    const auto aligned = [&](std::size_t cut) { return cut == targets ? cut : cut / 64 * 64; };
    team.for_ranges(targets, team.parts(), [&](Range range) {
      for_each_in({aligned(range.begin), aligned(range.end)}, work);
    });
  }

 private:
  template <class Work>
  static void for_each_in(Range range, const Work& work) {
    with_best_instructions([range, work] {
      for (std::size_t i = range.begin; i < range.end; ++i) work(i);
    });
  }
};

struct BarrierCount {
  std::size_t total = 0;

  template <class Loop>
  void scatter(const PlannedLoop::OfShape& items, const Inputs<>& /*in*/, double* /*out*/) {
    total += items.plan->facts().barriers;
  }
  void zero(double* /*values*/, std::size_t /*targets*/, std::size_t /*width*/) { ++total; }
  void scale(double* /*values*/, std::size_t /*targets*/, std::size_t /*width*/,
             double /*factor*/) {
    ++total;
  }
  template <class Work>
  void each(std::size_t /*targets*/, const Work& /*work*/) {
    ++total;
  }
};

template <class Algorithm>
class ScatterKernel final : public Kernel {
 public:
  ScatterKernel(Strategy strategy, const MeshView& mesh, const Topology& topology,
                const Resources& resources)
      : team_(resources.threads),
        target_count_(Algorithm::items == Items::cell_to_edges ? topology.edge_count()
                                                               : mesh.node_count()),
        main_(strategy, Algorithm::items, Algorithm::width, mesh, topology, resources),
        boundary_(Strategy::owner, Algorithm::boundary_items, Algorithm::width, mesh, topology,
                  resources) {}

  void apply(const Inputs<>& in, const Outputs<>& out) const override {
    Passes<RealEffects> passes{main_, boundary_, target_count_, {team_}};
    Algorithm::run(passes, in, out);
  }

  PlanFacts facts() const override {
    Passes<BarrierCount> passes{main_, boundary_, target_count_, {}};
    Algorithm::run(passes, Inputs<>{}, Outputs<>{});
    PlanFacts facts = main_.facts();
    facts.threads = team_.parts();
    facts.bytes += boundary_.facts().bytes;
    facts.barriers = facts.threads > 1 ? passes.effects.total : 0;
    return facts;
  }

 private:
  Helping team_;
  std::size_t target_count_;
  PlannedLoop main_;
  PlannedLoop boundary_;
};

}  // namespace edgemetrics
