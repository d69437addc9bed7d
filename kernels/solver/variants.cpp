// A solver's loops as variants.
#include "base/helping.hpp"
#include "edgemetrics/scatter.hpp"
#include "kernels/planned_loop.hpp"
#include "kernels/solver/large_stacks.hpp"
#include "kernels/solver/routines.hpp"
#include "scatter/engine.hpp"

namespace edgemetrics {
namespace {

/// The passes over the nodes, which all ways to run the edge loop share.
class SolverKernel : public Kernel {
 public:
  SolverKernel(const Variant& variant, const MeshView& mesh, const Topology& topology, int threads)
      : widths_(widths_of(*variant.solver_loop, mesh.dimension)),
        loop_(*variant.solver_loop),
        dimension_(mesh.dimension),
        node_count_(mesh.node_count()),
        edges_(topology.edges),
        helping_(threads) {}

  void apply(const Inputs<>& in, const Outputs<>& out) const final {
    const SolverArrays arrays{node_count_,    edges_.size() / 2,  edges_.data(),
                              in.points,      in.normals,         in.volumes,
                              in.euler.state, in.euler.gradients, out.solver_rows};
    const SolverRoutines routines = best_routines();
    const auto each_node = [&](auto pass) {
      helping_.for_ranges(node_count_, helping_.parts(), [&](Range nodes) { pass(arrays, nodes); });
    };
    each_node(routines.start);
    visit_edges(routines, arrays);
    if (routines.finish != nullptr) each_node(routines.finish);
  }

  PlanFacts facts() const final {
    const std::size_t node_passes = best_routines().finish == nullptr ? 1 : 2;
    return {helping_.parts(), edge_facts_.bytes, edge_facts_.colors,
            helping_.parts() > 1 ? edge_facts_.barriers + node_passes : 0, edge_facts_.imbalance};
  }

 protected:
  virtual void visit_edges(const SolverRoutines& routines, const SolverArrays& arrays) const = 0;

  Widths widths_;
  ScatterFacts edge_facts_;

 private:
  SolverRoutines best_routines() const {
    SolverRoutines routines{};
    with_best_set([&](auto set) { routines = solver_routines(set, loop_, dimension_); });
    return routines;
  }

  SolverLoop loop_;
  int dimension_;
  std::size_t node_count_;
  std::span<const Index> edges_;
  Helping helping_;
};

class PlainKernel final : public SolverKernel {
 public:
  PlainKernel(const Variant& variant, const MeshView& mesh, const Topology& topology,
              const Resources& /*resources*/)
      : SolverKernel(variant, mesh, topology, 1) {}

 private:
  void visit_edges(const SolverRoutines& routines, const SolverArrays& arrays) const override {
    routines.plain(arrays);
  }
};

class ReductionKernel final : public SolverKernel {
 public:
  ReductionKernel(const Variant& variant, const MeshView& mesh, const Topology& topology,
                  const Resources& resources)
      : SolverKernel(variant, mesh, topology, resources.threads) {
    const std::size_t copy = mesh.node_count() * widths_.per_target * sizeof(double);
    edge_facts_ = {.bytes = copy * std::size_t(resources.threads),
                   .barriers = 2,
                   .imbalance = even_imbalance(topology.edge_count(), resources.threads)};
    if (resources.facts_only) return;
    require_room_for_scratch(edge_facts_.bytes, resources);
    stacks_.emplace(resources.threads, copy);
  }

 private:
  void visit_edges(const SolverRoutines& routines, const SolverArrays& arrays) const override {
    stacks_->run([&] { routines.reducing(arrays); });
  }

  std::optional<LargeStacks> stacks_;
};

class HeaderKernel final : public SolverKernel {
 public:
  HeaderKernel(const Variant& variant, const MeshView& mesh, const Topology& topology,
               const Resources& resources)
      : SolverKernel(
            variant, mesh, topology,
            stays_serial(*variant.scattered_by, topology.edge_count()) ? 1 : resources.threads) {
    const auto adopt = [&](StrategyPlan& plan) {
      edge_facts_ = plan.facts();
      edge_facts_.bytes += bytes_of(topology.edges) + reserve_scratch(plan, widths_, resources);
    };
    if (resources.facts_only) {
      // A public loop would start the whole team to build it.
      const Connectivity table{topology.edge_count(), topology.edges, topology.edges, 2,
                               mesh.node_count()};
      adopt(*plan_strategy(*variant.scattered_by, table, {resources.threads, resources.builders})
                 .plan);
      return;
    }
    edges_.emplace(
        mesh.node_count(), topology.edges,
        scatter::Options{.threads = resources.threads, .strategy = *variant.scattered_by});
    adopt(scatter::detail::Inspector::plan_of(*edges_));
  }

 private:
  void visit_edges(const SolverRoutines& routines, const SolverArrays& arrays) const override {
    routines.through_header(arrays, *edges_);
  }

  std::optional<scatter::Loop<2>> edges_;
};

template <class Way>
std::unique_ptr<Kernel> prepare_solver_loop(const Variant& variant, const MeshView& mesh,
                                            const Topology& topology, const Resources& resources) {
  return std::make_unique<Way>(variant, mesh, topology, resources);
}

void add_ways(std::vector<Variant>& variants, const char* quantity, const char* algorithm,
              SolverLoop loop) {
  const auto way = [&](Form form, decltype(Variant::make_kernel) prepare) {
    Variant variant{quantity, algorithm, name_of(form), prepare, form, Items::edge_to_nodes};
    variant.solver_loop = loop;
    variant.on_request = loop != SolverLoop::roe;
    return variant;
  };
  variants.emplace_back(way(Form::plain, prepare_solver_loop<PlainKernel>)).conventional = true;
  for (const Strategy strategy : scatter::strategies)
    variants.push_back(way(Form::strategy, prepare_solver_loop<HeaderKernel>).under(strategy));
  // Its whole copies are summed one after another, which takes a large team very long.
  variants.emplace_back(way(Form::reduction, prepare_solver_loop<ReductionKernel>)).on_request =
      true;
}

}  // namespace

std::vector<Variant> solver_variants() {
  std::vector<Variant> variants;
  add_ways(variants, "residual", "roe", SolverLoop::roe);
  add_ways(variants, "gradient", "green-gauss", SolverLoop::green_gauss);
  add_ways(variants, "bounds", "neighbours", SolverLoop::neighbour_bounds);
  return variants;
}

}  // namespace edgemetrics
