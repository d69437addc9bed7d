// The matrix of an implicit solver: a loop that writes far more than it reads.
#include "kernels/common/jobs/solver_quantity.hpp"
#include "kernels/common/strategies.hpp"
#include "kernels/jacobian/reference.hpp"
#include "kernels/jacobian/roe.hpp"

namespace edgemetrics {
namespace {

/// The additions to both nodes are included.
template <std::size_t D>
Operations count_jacobian_edge() {
  constexpr std::size_t V = euler_variables(D);
  AtEnds<Counted, V * V> diagonal, others;
  return Operations{2 * V * V, 0} + Counted::in([&] {
           RoeJacobians<D>{}(AtEnds<Counted, V>{}, Row<Counted, D>{}, diagonal, others);
         });
}

class Jacobian final : public SolverQuantity {
 public:
  Jacobian() : SolverQuantity("jacobian/roe", {.name = "jacobian"}) {}

  std::vector<Variant> variants() const override {
    std::vector<Variant> all = SolverQuantity::variants();
    // Jacobians take long under any strategy, so only two variants are timed by default.
    for (Variant& variant : all) {
      if (variant.form == Form::plain || variant.scatter == &library_strategy(Strategy::automatic))
        variant.timed = Timed::by_default;
    }
    return all;
  }

  void build_reference(const Problem& problem) const override { problem.get<JacobianReference>(); }

  MemoryParts reference_memory(const MeshSize& size) const override {
    return JacobianReference::memory(size);
  }

  std::vector<Check> check(const Problem& problem, const Outcome& outcome) const override {
    return problem.get<JacobianReference>().compare(
        outcome.arrays[output::diagonal_blocks].data(),
        outcome.arrays[output::off_diagonal_blocks].data(), problem.threads());
  }

 private:
  Algorithm algorithm() const override {
    Algorithm roe = SolverQuantity::algorithm();
    roe.count_operations = [](const ItemCounts& counts) {
      return (counts.dimension == 2 ? count_jacobian_edge<2>() : count_jacobian_edge<3>()) *
             counts.edges;
    };
    return roe;
  }
};

const AddQuantity<Jacobian> added_jacobian(Rank::implicit_solver);

}  // namespace
}  // namespace edgemetrics
