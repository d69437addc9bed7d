// The residual of the Euler equations, which stands for a solver's heavy loops.
#include "kernels/common/jobs/solver_quantity.hpp"
#include "kernels/residual/roe.hpp"
#include "kernels/residual/roe_reference.hpp"

namespace edgemetrics {
namespace {

struct RoeReference : NodeSums {
  explicit RoeReference(const Problem& problem)
      : NodeSums(sum_roe_fluxes(problem, {.reconstructs = true})) {}
};

/// The additions to both nodes are included.
template <std::size_t D>
Operations count_roe_edge() {
  constexpr std::size_t V = euler_variables(D);
  Row<Counted, V> flux;
  return Operations{2 * V, 0} + Counted::in([&] {
           ReconstructedRoe<D>{}(AtEnds<Counted, V>{}, AtEnds<Counted, V * D>{},
                                 AtEnds<Counted, D>{}, Row<Counted, D>{}, flux);
         });
}

class RoeResidual final : public SolverQuantity {
 public:
  RoeResidual() : SolverQuantity("residual/roe", {.name = "residual", .contest = "residual/roe"}) {}

  std::vector<Variant> variants() const override {
    std::vector<Variant> all = SolverQuantity::variants();
    // A reduction's whole copies are summed one after another, which takes a large team very long.
    for (Variant& variant : all)
      variant.timed = variant.form == Form::reduction ? Timed::on_request : Timed::by_default;
    return all;
  }

  void build_reference(const Problem& problem) const override { problem.get<RoeReference>(); }

  MemoryParts reference_memory(const MeshSize& size) const override {
    return {{"Roe reference", NodeSums::bytes_for(output::euler_residual, size)}};
  }

  std::vector<Check> check(const Problem& problem, const Outcome& outcome) const override {
    const double* const residual = outcome.arrays[output::euler_residual].data();
    return {problem.get<RoeReference>().compare("Roe residual", residual, problem.threads())};
  }

 private:
  Algorithm algorithm() const override {
    Algorithm roe = SolverQuantity::algorithm();
    roe.count_operations = [](const ItemCounts& counts) {
      return (counts.dimension == 2 ? count_roe_edge<2>() : count_roe_edge<3>()) * counts.edges;
    };
    return roe;
  }
};

const AddQuantity<RoeResidual> added_roe(Rank::residual);

}  // namespace
}  // namespace edgemetrics
