// Pairs an algorithm with a strategy.
#pragma once

#include <optional>

#include "kernels/loop_tables.hpp"
#include "kernels/strategies/helping.hpp"
#include "kernels/strategies/owner.hpp"

namespace edgemetrics {

/// One loop, with a strategy's plan for each shape of its items. The shapes run in turn.
template <class Strategy>
class PlannedLoop {
 public:
  PlannedLoop(Items items, int width, const MeshView& mesh, const Topology& topology,
              Resources resources)
      : tables_(items, width, mesh, topology, resources) {
    for (const auto& table : tables_.tables()) {
      auto& plan = table_of(table.shape).is_simplex() ? simplices_ : others_[table.shape];
      resources.memory_limit -= double(plan.emplace(table.connectivity, resources).facts().bytes);
    }
  }

  const std::optional<Strategy>& simplices() const { return simplices_; }
  const std::optional<Strategy>& other(Shape shape) const { return others_[shape]; }

  /// Of all shapes together.
  PlanFacts facts() const {
    PlanFacts sum{.bytes = tables_.bytes(), .imbalance = 0};
    double all_additions = 0;
    for (const auto& table : tables_.tables())
      all_additions += double(table.connectivity.targets.size());
    for (const auto& table : tables_.tables()) {
      const PlanFacts own =
          (table_of(table.shape).is_simplex() ? simplices_ : others_[table.shape])->facts();
      sum.bytes += own.bytes;
      sum.colors += own.colors;
      sum.barriers += own.barriers;
      sum.imbalance += own.imbalance * (double(table.connectivity.targets.size()) / all_additions);
    }
    return sum;
  }

 private:
  LoopTables tables_;
  std::optional<Strategy> simplices_;
  ByOtherShape<std::optional<Strategy>> others_;
};

/// Gives an algorithm's run() its passes. The boundary is a sliver of the work, so it is always
/// owner-computed: no strategy is charged a second colouring or a reduction for it.
///
/// `Effects` carries them out, or only counts their barriers.
template <class Strategy, class Effects>
struct Passes {
  const PlannedLoop<Strategy>& main;
  const PlannedLoop<Owner>& boundary;
  std::size_t target_count;
  Effects effects;

  bool has_simplices() const { return main.simplices().has_value(); }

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
  template <class Loop, class Plan>
  void scatter(const std::optional<Plan>& plan, const Inputs<>& in, double* out) {
    if (plan) effects.template scatter<Loop>(*plan, in, out);
  }
};

struct RealEffects {
  const Helping& team;

  template <class Loop, class Plan>
  void scatter(const Plan& plan, const Inputs<>& in, double* out) const {
    plan.template scatter<Loop>(in, out);
  }
  void zero(double* values, std::size_t targets, std::size_t width) const {
    team.for_ranges(targets, [&](Range range) {
      std::fill_n(values + range.begin * width, range.size() * width, 0.0);
    });
  }
  void scale(double* values, std::size_t targets, std::size_t width, double factor) const {
    team.for_ranges(targets, [&](Range range) {
      for_each_in({range.begin * width, range.end * width},
                  [values, factor](std::size_t i) { values[i] *= factor; });
    });
  }
  template <class Work>
  void each(std::size_t targets, const Work& work) const {
    // A vectorised loop and its scalar tail may round differently, so only the last range has one.
    const auto aligned = [&](std::size_t cut) { return cut == targets ? cut : cut / 64 * 64; };
    team.for_ranges(targets, [&](Range range) {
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

  template <class Loop, class Plan>
  void scatter(const Plan& plan, const Inputs<>& /*in*/, double* /*out*/) {
    total += plan.facts().barriers;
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

template <class Algorithm, class Strategy>
class ScatterKernel final : public Kernel {
 public:
  ScatterKernel(const MeshView& mesh, const Topology& topology, const Resources& resources)
      : team_(resources.threads),
        target_count_(Algorithm::items == Items::cell_to_edges ? topology.edge_count()
                                                               : mesh.node_count()),
        main_(Algorithm::items, Algorithm::width, mesh, topology, resources),
        boundary_(Algorithm::boundary_items, Algorithm::width, mesh, topology, resources) {}

  void apply(const Inputs<>& in, const Outputs<>& out) const override {
    Passes<Strategy, RealEffects> passes{main_, boundary_, target_count_, {team_}};
    Algorithm::run(passes, in, out);
  }

  PlanFacts facts() const override {
    Passes<Strategy, BarrierCount> passes{main_, boundary_, target_count_, {}};
    Algorithm::run(passes, Inputs<>{}, Outputs<>{});
    PlanFacts facts = main_.facts();
    facts.threads = team_.threads();
    facts.bytes += boundary_.facts().bytes;
    facts.barriers = facts.threads > 1 ? passes.effects.total : 0;
    return facts;
  }

 private:
  Helping team_;
  std::size_t target_count_;
  PlannedLoop<Strategy> main_;
  PlannedLoop<Owner> boundary_;
};

}  // namespace edgemetrics
