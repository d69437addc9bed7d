// The paper's residual of scalar advection.
#include "kernels/common/evaluation.hpp"
#include "kernels/common/jobs/formula_variants.hpp"
#include "kernels/residual/upwind.hpp"
#include "kernels/residual/upwind_reference.hpp"

namespace edgemetrics {
namespace {

/// Runs the kernel on a constant or linear flow, whose residual must vanish at every node.
Check check_exactness(const Problem& problem, const Outcome& outcome, Profile profile) {
  const Advection flow(problem.mesh(), profile, problem.threads());
  Arrays arrays = inputs_of(outcome.variant, problem);
  flow.lend_to(arrays);
  apply_from_poison(outcome.variant, outcome.kernel, problem.mesh(), problem.topology(),
                    problem.threads(), arrays);
  return UpwindReference(problem, flow)
      .compare_with_zero(profile == Profile::constant ? "constant flux" : "linear flux",
                         arrays[output::advection_residual].data(), problem.threads());
}

class AdvectionResidual final : public Quantity {
 public:
  AdvectionResidual()
      : Quantity({.name = "residual",
                  .outputs = {&output::advection_residual, &output::solution_gradients},
                  .baselines = {"residual/upwind/serial"},
                  .unit = "edge"}) {}

  std::vector<Variant> variants() const override {
    return FormulaVariants<UpwindResidual>::under_each_strategy(Timed::by_default);
  }

  void build_reference(const Problem& problem) const override { problem.get<UpwindReference>(); }

  MemoryParts reference_memory(const MeshSize& size) const override {
    return {{"upwind reference", (24 * size.dimension + 96) * size.nodes + 8 * size.edges}};
  }

  std::vector<Check> check(const Problem& problem, const Outcome& outcome) const override {
    const double* const residual = outcome.arrays[output::advection_residual].data();
    return {problem.get<UpwindReference>().compare(residual, problem.threads())};
  }

  std::vector<Check> further_checks(const Problem& problem, const Outcome& outcome) const override {
    std::vector<Check> checks{check_exactness(problem, outcome, Profile::constant)};
    if (!problem.mesh().is_mixed())
      checks.push_back(check_exactness(problem, outcome, Profile::linear));
    return checks;
  }

  std::vector<std::string> remarks(const Problem& problem) const override {
    if (!problem.mesh().is_mixed()) return {};
    return {
        "skipped: the check of a linear flux, since the edge-based residual is exact for one "
        "only on simplices"};
  }
};

const AddQuantity<AdvectionResidual> added_upwind(Rank::residual);

}  // namespace
}  // namespace edgemetrics
