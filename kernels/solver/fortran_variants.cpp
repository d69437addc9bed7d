// The three loops of examples/fortran_flux as variants.
#include "kernels/solver/solver_kernel.hpp"

#ifdef EDGEMETRICS_HAVE_FORTRAN

#include "edgemetrics/edgemetrics.h"
#include "edgemetrics/errors.hpp"

namespace edgemetrics {

enum class FortranStep { make_schedule, make_loop, run_plain, run_scheduled, run_batched, destroy };

/// One entry of fortran_loops.f90.in. `plans` holds what the first two steps make. Returns a
/// status.
using FortranLoops = int(FortranStep step, void** plans, int threads, int node_count,
                         int edge_count, const Index* edges, const double* state,
                         const double* normals, double* residual);
extern "C" FortranLoops fortran_loops_AsCompiled, fortran_loops_WithAvx2, fortran_loops_WithAvx512;

namespace {

FortranLoops* fortran_loops_for(AsCompiled /*set*/) { return fortran_loops_AsCompiled; }
#ifdef EDGEMETRICS_AVX2
FortranLoops* fortran_loops_for(WithAvx2 /*set*/) { return fortran_loops_WithAvx2; }
FortranLoops* fortran_loops_for(WithAvx512 /*set*/) { return fortran_loops_WithAvx512; }
#endif

class FortranKernel final : public SolverKernel {
 public:
  FortranKernel(const Variant& variant, const MeshView& mesh, const Topology& topology,
                const Resources& resources)
      : SolverKernel(variant, mesh, topology,
                     variant.form == Form::batches &&
                             stays_serial(Strategy::automatic, topology.edge_count())
                         ? 1
                         : resources.threads,
                     resources.builders),
        form_(variant.form),
        builders_(resources.builders),
        edges_from_one_(topology.edges.size()) {
    with_best_set([&](auto set) { loops_ = fortran_loops_for(set); });
    parallel_for(edges_from_one_.size(), builders_,
                 [&](std::size_t i) { edges_from_one_[i] = topology.edges[i] + 1; });
    if (form_ == Form::plain || resources.facts_only) return;
    if (take(form_ == Form::schedule ? FortranStep::make_schedule : FortranStep::make_loop) ==
        EDGEMETRICS_OK)
      return;
    take(FortranStep::destroy);
    throw TooLarge(edgemetrics_message());
  }
  FortranKernel(const FortranKernel&) = delete;
  FortranKernel& operator=(const FortranKernel&) = delete;
  ~FortranKernel() override {
    if (plans_ != nullptr) take(FortranStep::destroy);
  }

 private:
  int take(FortranStep step, const SolverArrays& a = {}) const {
    return loops_(step, &plans_, helping_.parts(), int(table().target_count),
                  int(table().item_count), edges_from_one_.data(), a.state, a.normals, a.out);
  }

  void visit_edges(const SolverRoutines& /*routines*/, const SolverArrays& arrays) const override {
    if (form_ == Form::schedule) {
      run_team(helping_.parts(),
               [&](int /*member*/, int /*size*/) { take(FortranStep::run_scheduled, arrays); });
    } else {
      take(form_ == Form::plain ? FortranStep::run_plain : FortranStep::run_batched, arrays);
    }
  }

  /// Fortran does not show its plan, so the same is built again.
  PlanFacts edge_facts() const override {
    if (form_ == Form::plain) return {};
    if (!facts_) {
      const ChosenPlan same =
          plan_strategy(form_ == Form::schedule ? Strategy::block_coloring : Strategy::automatic,
                        table(), {helping_.parts(), builders_});
      facts_ = facts_of(same.plan->facts());
      facts_->bytes += same.plan->scratch_bytes(widths_) +
                       (form_ == Form::batches ? bytes_of(edges_from_one_) : 0);
      if (form_ == Form::batches) facts_->chosen = suite_name_of(same.strategy);
    }
    return *facts_;
  }

  Form form_;
  int builders_;
  Array<Index> edges_from_one_;
  FortranLoops* loops_ = nullptr;
  mutable void* plans_ = nullptr;
  mutable std::optional<PlanFacts> facts_;
};

}  // namespace

std::vector<Variant> fortran_variants() {
  std::vector<Variant> variants;
  for (const Form form : {Form::plain, Form::schedule, Form::batches})
    variants.push_back(
        solver_variant<FortranKernel>("flux", "fortran", SolverLoop::first_order_roe, form));
  return variants;
}

}  // namespace edgemetrics

#else

std::vector<edgemetrics::Variant> edgemetrics::fortran_variants() { return {}; }

#endif
