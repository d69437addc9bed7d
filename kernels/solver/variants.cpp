// A solver's edge loops as variants.
#include "edgemetrics/scatter.hpp"
#include "kernels/planned_loop.hpp"
#include "kernels/solver/large_stacks.hpp"
#include "kernels/solver/solver_kernel.hpp"
#include "scatter/engine.hpp"

namespace edgemetrics {
namespace {

class PlainKernel final : public SolverKernel {
 public:
  PlainKernel(const Variant& variant, const MeshView& mesh, const Topology& topology,
              const Resources& resources)
      : SolverKernel(variant, mesh, topology, 1, resources.builders) {}

 private:
  void visit_edges(const SolverRoutines& routines, const SolverArrays& arrays) const override {
    routines.plain(arrays);
  }
};

class ReductionKernel final : public SolverKernel {
 public:
  ReductionKernel(const Variant& variant, const MeshView& mesh, const Topology& topology,
                  const Resources& resources)
      : SolverKernel(variant, mesh, topology, resources.threads, resources.builders),
        copy_bytes_(mesh.node_count() * widths_.per_target * sizeof(double)) {
    if (resources.facts_only) return;
    require_room_for_scratch(edge_facts().bytes, resources);
    stacks_.emplace(resources.threads, copy_bytes_);
  }

 private:
  void visit_edges(const SolverRoutines& routines, const SolverArrays& arrays) const override {
    stacks_->run([&] { routines.reducing(arrays); });
  }
  PlanFacts edge_facts() const override {
    return {.bytes = copy_bytes_ * std::size_t(helping_.parts()),
            .barriers = 2,
            .imbalance = even_imbalance(table().item_count, helping_.parts())};
  }

  std::size_t copy_bytes_;
  std::optional<LargeStacks> stacks_;
};

/// Threaded by hand: each thread has a range of nodes, and a list of the edges that reach it.
class HandOwnerKernel final : public SolverKernel {
 public:
  HandOwnerKernel(const Variant& variant, const MeshView& mesh, const Topology& topology,
                  const Resources& resources)
      : SolverKernel(variant, mesh, topology, resources.threads, resources.builders),
        cuts_(
            balanced_cuts(edges_at_nodes(topology, resources.builders).first, resources.threads)) {
    const auto owner_of = [&](Index node) {
      return std::size_t(std::ranges::upper_bound(cuts_, node) - cuts_.begin() - 1);
    };
    edges_ = group_by_key(cuts_.size() - 1, topology.edge_count(), resources.builders,
                          [&](std::size_t edge, const auto& emit) {
                            const std::size_t first = owner_of(topology.edges[2 * edge]),
                                              second = owner_of(topology.edges[2 * edge + 1]);
                            emit(first);
                            if (second != first) emit(second);
                          });
  }

 private:
  void visit_edges(const SolverRoutines& routines, const SolverArrays& arrays) const override {
    run_parts(helping_.parts(), helping_.parts(), [&](int part) {
      routines.for_owner(arrays, edges_[part], {cuts_[part], cuts_[part + 1]});
    });
  }
  PlanFacts edge_facts() const override {
    std::size_t most = 0;
    for (int part = 0; part < helping_.parts(); ++part) most = std::max(most, edges_[part].size());
    return {.bytes = bytes_of(edges_.items),
            .barriers = 1,
            .imbalance = imbalance_of(most, table().item_count, helping_.parts())};
  }

  std::vector<std::size_t> cuts_;
  Adjacency edges_;
};

/// It needs no other pass, since each node's result is written once.
class NodeLoopKernel final : public SolverKernel {
 public:
  NodeLoopKernel(const Variant& variant, const MeshView& mesh, const Topology& topology,
                 const Resources& resources)
      : SolverKernel(variant, mesh, topology, resources.threads, resources.builders),
        neighbours_(topology, resources.builders) {}

  void apply(const Inputs<>& in, const Outputs<>& out) const override {
    visit_edges(best_routines(), arrays_of(in, out));
  }

 private:
  void visit_edges(const SolverRoutines& routines, const SolverArrays& arrays) const override {
    const NeighbourLists lists{neighbours_.edges.first.data(), neighbours_.edges.items.data(),
                               neighbours_.nodes.data()};
    helping_.for_ranges(arrays.node_count, helping_.parts(),
                        [&](Range nodes) { routines.by_nodes(arrays, lists, nodes); });
  }
  PlanFacts edge_facts() const override {
    std::size_t most = 0;
    for (int part = 0; part < helping_.parts(); ++part) {
      const Range nodes = share(table().target_count, part, helping_.parts());
      most =
          std::max(most, neighbours_.edges.first[nodes.end] - neighbours_.edges.first[nodes.begin]);
    }
    return {.bytes = neighbours_.bytes(),
            .barriers = 1,
            .imbalance = imbalance_of(most, neighbours_.nodes.size(), helping_.parts())};
  }
  std::size_t node_passes() const override { return 0; }

  Neighbours neighbours_;
};

class HeaderKernel final : public SolverKernel {
 public:
  HeaderKernel(const Variant& variant, const MeshView& mesh, const Topology& topology,
               const Resources& resources)
      : SolverKernel(
            variant, mesh, topology,
            stays_serial(*variant.scattered_by, topology.edge_count()) ? 1 : resources.threads,
            resources.builders),
        names_choice_(chooses_another(*variant.scattered_by)) {
    if (resources.facts_only) {
      // A public loop would start the whole team to build it.
      described_ =
          plan_strategy(*variant.scattered_by, table(), {resources.threads, resources.builders});
    } else {
      edges_.emplace(
          mesh.node_count(), topology.edges,
          scatter::Options{.threads = resources.threads, .strategy = *variant.scattered_by});
    }
    if (!slot_numbers_.empty()) slots_.emplace(slot_numbers_.size(), slot_numbers_);
    release(slot_numbers_);
    scratch_bytes_ = reserve_scratch(*chosen().plan, widths_, resources);
  }

 private:
  const ChosenPlan& chosen() const {
    return edges_ ? scatter::detail::Inspector::plan_of(*edges_) : described_;
  }

  void visit_edges(const SolverRoutines& routines, const SolverArrays& given) const override {
    SolverArrays arrays = given;
    arrays.slots = slots_ ? &*slots_ : nullptr;
    routines.through_header(arrays, *edges_);
  }

  PlanFacts edge_facts() const override {
    PlanFacts facts = facts_of(chosen().plan->facts());
    facts.bytes +=
        scratch_bytes_ + bytes_of(table().nodes) + (slots_ ? bytes_of(slots_->numbers()) : 0);
    if (names_choice_) facts.chosen = suite_name_of(chosen().in_use());
    facts.is_trying = chosen().plan->is_trying();
    return facts;
  }

  bool names_choice_;
  std::optional<scatter::Loop<2>> edges_;
  ChosenPlan described_{};
  std::optional<scatter::Slots> slots_;
  std::size_t scratch_bytes_ = 0;
};

/// By hand and under every strategy.
std::vector<Variant> ways_to_run(const char* quantity, const char* algorithm, SolverLoop loop) {
  std::vector<Variant> ways{solver_variant<PlainKernel>(quantity, algorithm, loop, Form::plain)};
  if (loop == SolverLoop::green_gauss || loop == SolverLoop::neighbour_bounds)
    ways.push_back(solver_variant<NodeLoopKernel>(quantity, algorithm, loop, Form::node_loop));
  for (const Strategy strategy : scatter::strategies)
    ways.push_back(
        solver_variant<HeaderKernel>(quantity, algorithm, loop, Form::strategy).under(strategy));
  ways.push_back(loop == SolverLoop::jacobians
                     ? solver_variant<HandOwnerKernel>(quantity, algorithm, loop, Form::hand_owner)
                     : solver_variant<ReductionKernel>(quantity, algorithm, loop, Form::reduction));
  for (Variant& way : ways) {
    // A reduction's whole copies are summed one after another, which takes a large team very long.
    // Jacobians take long under any strategy.
    if (loop == SolverLoop::roe) way.on_request = way.form == Form::reduction;
    if (loop == SolverLoop::jacobians)
      way.on_request = !way.conventional && way.scattered_by != Strategy::automatic;
  }
  return ways;
}

}  // namespace

std::vector<Variant> solver_variants() {
  std::vector<Variant> variants = ways_to_run("residual", "roe", SolverLoop::roe);
  append(variants, ways_to_run("gradient", "green-gauss", SolverLoop::green_gauss));
  append(variants, ways_to_run("bounds", "neighbours", SolverLoop::neighbour_bounds));
  append(variants, ways_to_run("jacobian", "roe", SolverLoop::jacobians));
  append(variants, sweep_variants());
  if (const std::vector<Variant> in_fortran = fortran_variants(); !in_fortran.empty()) {
    append(variants, in_fortran);
    for (const Strategy strategy : {Strategy::serial, Strategy::automatic})
      variants.push_back(solver_variant<HeaderKernel>("flux", "header", SolverLoop::first_order_roe,
                                                      Form::strategy)
                             .under(strategy));
  }
  return variants;
}

}  // namespace edgemetrics
