// A first-order Roe flux with an entropy fix, in 3D: the three Fortran loops of
// examples/fortran_flux, and the same flux through the C++ header. A build without a Fortran
// compiler lacks this quantity.
//
//   R = 0
//   for each edge j -> k:
//     f = Roe's flux between q[j] and q[k] through n[j -> k]
//     R[j] += f
//     R[k] -= f
#ifdef EDGEMETRICS_HAVE_FORTRAN

#include "base/instruction_set.hpp"
#include "edgemetrics/edgemetrics.h"
#include "kernels/common/jobs/solver_kernels.hpp"
#include "kernels/common/jobs/worksharing.hpp"
#include "kernels/common/metric_fields.hpp"
#include "kernels/common/strategies.hpp"
#include "kernels/residual/roe.hpp"
#include "kernels/residual/roe_reference.hpp"

namespace edgemetrics {

enum class FortranStep { make_schedule, make_loop, run_plain, run_scheduled, run_batched, destroy };

/// The one entry of fortran_loops.f90.in. `plans` holds what the first two steps make. Returns a
/// status.
using FortranLoops = int(FortranStep step, void** plans, int threads, int node_count,
                         int edge_count, const Index* edges, const double* state,
                         const double* normals, double* residual);
extern "C" FortranLoops fortran_loops_AsCompiled, fortran_loops_WithAvx2, fortran_loops_WithAvx512;

namespace {

FortranLoops* fortran_loops_for(AsCompiled /*set*/) { return fortran_loops_AsCompiled; }
#ifdef EDGEMETRICS_AVX2
FortranLoops* fortran_loops_for(WithAvx2 /*set*/) { return fortran_loops_WithAvx2; }
#endif
#ifdef EDGEMETRICS_AVX512
FortranLoops* fortran_loops_for(WithAvx512 /*set*/) { return fortran_loops_WithAvx512; }
#endif

int threads_of_fortran(const Setup& setup) {
  const bool is_small = stays_serial(Strategy::automatic, setup.topology.edge_count());
  return setup.variant.form == Form::batches && is_small ? 1 : setup.resources.threads;
}

class FortranKernel final : public SolverKernel {
 public:
  explicit FortranKernel(const Setup& setup)
      : SolverKernel(setup, threads_of_fortran(setup)),
        form_(setup.variant.form),
        builders_(setup.resources.builders),
        edges_(setup.topology.edges),
        edges_from_one_(edges_.size()) {
    with_best_set([&](auto set) { loops_ = fortran_loops_for(set); });
    parallel_for(edges_.size(), builders_,
                 [&](std::size_t i) { edges_from_one_[i] = edges_[i] + 1; });
    if (form_ == Form::plain || setup.resources.facts_only) return;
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
  int take(FortranStep step, const double* state = nullptr, const double* normals = nullptr,
           double* residual = nullptr) const {
    return loops_(step, &plans_, threads(), int(node_count_), int(edges_.size() / 2),
                  edges_from_one_.data(), state, normals, residual);
  }

  void visit_items(const Arrays& arrays) const override {
    const auto run = [&](FortranStep step) {
      take(step, arrays[input::state].data(), arrays[input::normals].data(),
           arrays[output::euler_residual].data());
    };
    if (form_ == Form::schedule && SimulatedTeam::current() != nullptr) {
      simulate_schedule(arrays);
    } else if (form_ == Form::schedule) {
      run_team(threads(), [&](int /*member*/, int /*size*/) { run(FortranStep::run_scheduled); });
    } else {
      run(form_ == Form::plain ? FortranStep::run_plain : FortranStep::run_batched);
    }
  }

  /// The Fortran loop goes through all stages in one call, so the plain loop plays each block.
  void simulate_schedule(const Arrays& arrays) const {
    if (!schedule_)
      schedule_ = scatter::Schedule::of_items(node_count_, edges_, 2, {.threads = threads()});
    run_worksharing(stages_of(*schedule_), threads(), [&](Range blocks) {
      for (std::size_t block = blocks.begin; block < blocks.end; ++block) {
        const Range edges = rows_of_block(*schedule_, block);
        loops_(FortranStep::run_plain, &plans_, 1, int(node_count_), int(edges.size()),
               &edges_from_one_[2 * edges.begin], arrays[input::state].data(),
               &arrays[input::normals][3 * edges.begin], arrays[output::euler_residual].data());
      }
    });
  }

  /// Fortran does not show its plan, so the same is built again.
  PlanFacts facts_of_items() const override {
    if (form_ == Form::plain) return {};
    if (facts_) return *facts_;
    const ChosenPlan same =
        plan_strategy(form_ == Form::schedule ? Strategy::block_coloring : Strategy::automatic,
                      {edges_.size() / 2, edges_, edges_, 2, node_count_}, {threads(), builders_});
    const ScatterFacts own = same.plan->facts();
    facts_ = {threads(), own.bytes + same.plan->scratch_bytes(routines_for(*items_.begin()).widths),
              own.colors, own.barriers, own.imbalance};
    if (form_ == Form::batches) {
      facts_->bytes += bytes_of(edges_from_one_);
      facts_->chosen = suite_name_of(same.strategy);
    }
    return *facts_;
  }

  Form form_;
  int builders_;
  std::span<const Index> edges_;
  Array<Index> edges_from_one_;
  FortranLoops* loops_ = nullptr;
  mutable void* plans_ = nullptr;
  mutable std::optional<PlanFacts> facts_;
  mutable std::optional<scatter::Schedule> schedule_;
};

struct FirstOrderReference : NodeSums {
  explicit FirstOrderReference(const Problem& problem)
      : NodeSums(sum_roe_fluxes(problem, {.entropy_fix = true})) {}
};

class FirstOrderFlux final : public SolverQuantity {
 public:
  FirstOrderFlux()
      : SolverQuantity("flux/header", {.name = "flux", .baselines = {"flux/fortran/plain"}}) {}

  std::vector<Variant> variants() const override {
    std::vector<Variant> all;
    for (const Form form : {Form::plain, Form::schedule, Form::batches})
      all.emplace_back(by_hand(form, make_kernel<FortranKernel>)).algorithm.name = "fortran";
    // residual/roe compares the library's strategies, so two of them are enough here.
    for (Variant& variant : SolverQuantity::variants()) {
      if (variant.scatter == nullptr) continue;
      const std::optional<Strategy> strategy = variant.scatter->in_library;
      if (!strategy || strategy == Strategy::serial || strategy == Strategy::automatic)
        all.push_back(std::move(variant));
    }
    return all;
  }

  void build_reference(const Problem& problem) const override {
    problem.get<FirstOrderReference>();
  }

  MemoryParts reference_memory(const MeshSize& size) const override {
    return {{"first-order reference", NodeSums::bytes_for(output::euler_residual, size)}};
  }

  std::vector<Check> check(const Problem& problem, const Outcome& outcome) const override {
    const double* const residual = outcome.arrays[output::euler_residual].data();
    return {
        problem.get<FirstOrderReference>().compare("Roe residual", residual, problem.threads())};
  }

 private:
  Algorithm algorithm() const override {
    Algorithm first_order = SolverQuantity::algorithm();
    first_order.count_operations = [](const ItemCounts& counts) {
      constexpr std::size_t V = euler_variables(3);
      Row<Counted, V> flux;
      const Operations of_kernel = Counted::in(
          [&] { Roe<3, EntropyFix::harten>{}(AtEnds<Counted, V>{}, Row<Counted, 3>{}, flux); });
      return (of_kernel + Operations{2 * V, 0}) * counts.edges;
    };
    return first_order;
  }
};

const AddQuantity<FirstOrderFlux> added_flux(Rank::fortran);

}  // namespace
}  // namespace edgemetrics

#endif
