#pragma once

#include "base/helping.hpp"
#include "kernels/solver/neighbours.hpp"
#include "kernels/solver/routines.hpp"
#include "kernels/variant.hpp"
#include "scatter/choice.hpp"

namespace edgemetrics {

/// What all ways to run one of a solver's edge loops share: the passes over the nodes.
class SolverKernel : public Kernel {
 public:
  SolverKernel(const Variant& variant, const MeshView& mesh, const Topology& topology, int threads,
               int builders)
      : widths_(widths_of(*variant.solver_loop, mesh.dimension)),
        helping_(threads),
        loop_(*variant.solver_loop),
        dimension_(mesh.dimension),
        node_count_(mesh.node_count()),
        edges_(topology.edges) {
    if (loop_ == SolverLoop::jacobians)
      slot_numbers_ = Neighbours(topology, builders).slots(builders);
  }

  void apply(const Inputs<>& in, const Outputs<>& out) const override {
    const SolverArrays arrays = arrays_of(in, out);
    const SolverRoutines routines = best_routines();
    const auto each_node = [&](auto pass) {
      helping_.for_ranges(node_count_, helping_.parts(), [&](Range nodes) { pass(arrays, nodes); });
    };
    each_node(routines.start);
    visit_edges(routines, arrays);
    if (routines.finish != nullptr) each_node(routines.finish);
  }

  PlanFacts facts() const final {
    PlanFacts facts = edge_facts();
    facts.threads = helping_.parts();
    facts.bytes += bytes_of(slot_numbers_);
    facts.barriers = facts.threads > 1 ? facts.barriers + node_passes() : 0;
    return facts;
  }

 protected:
  virtual void visit_edges(const SolverRoutines& routines, const SolverArrays& arrays) const = 0;
  virtual PlanFacts edge_facts() const { return {}; }
  virtual std::size_t node_passes() const { return best_routines().finish == nullptr ? 1 : 2; }

  SolverArrays arrays_of(const Inputs<>& in, const Outputs<>& out) const {
    return {node_count_,     edges_.size() / 2, edges_.data(),       in.points,
            in.normals,      in.volumes,        in.euler.state,      in.euler.gradients,
            out.solver_rows, out.solver_floats, slot_numbers_.data()};
  }

  SolverRoutines best_routines() const {
    SolverRoutines routines{};
    with_best_set([&](auto set) { routines = solver_routines(set, loop_, dimension_); });
    return routines;
  }

  Connectivity table() const { return {edges_.size() / 2, edges_, edges_, 2, node_count_}; }

  static PlanFacts facts_of(const ScatterFacts& facts) {
    return {1, facts.bytes, facts.colors, facts.barriers, facts.imbalance};
  }

  Widths widths_;
  Helping helping_;
  Array<Index> slot_numbers_;

 private:
  SolverLoop loop_;
  int dimension_;
  std::size_t node_count_;
  std::span<const Index> edges_;
};

/// Timed only on request, and named after its form.
template <class Way>
Variant solver_variant(const char* quantity, const char* algorithm, SolverLoop loop, Form form) {
  Variant variant{quantity, algorithm, name_of(form), prepare_way<Way>, form, Items::edge_to_nodes};
  variant.solver_loop = loop;
  variant.on_request = true;
  variant.conventional = form == Form::plain;
  return variant;
}

/// A first-order flux in Fortran: plain, on a schedule and on batches. None without that compiler.
std::vector<Variant> fortran_variants();

/// A Gauss-Seidel sweep in three orders.
std::vector<Variant> sweep_variants();

}  // namespace edgemetrics
