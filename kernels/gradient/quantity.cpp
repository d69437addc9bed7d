// The gradients of the state, which stand for a solver's light loops.
#include "base/instruction_set.hpp"
#include "kernels/common/jobs/solver_quantity.hpp"
#include "kernels/gradient/green_gauss.hpp"
#include "kernels/gradient/reference.hpp"

namespace edgemetrics {
namespace {

/// The additions to both nodes are included, and so is the division by the volumes.
template <std::size_t D>
Operations count_gradients(const ItemCounts& counts) {
  constexpr std::size_t V = euler_variables(D);
  AtEnds<Counted, V * D> sums;
  const Operations of_kernel =
      Counted::in([&] { GreenGauss<D>{}(AtEnds<Counted, V>{}, Row<Counted, D>{}, sums); });
  return (of_kernel + Operations{2 * V * D, 0}) * counts.edges +
         Operations{0, 1 + V * D} * counts.nodes;
}

/// An unused node has no volume, and keeps a zero gradient.
template <std::size_t D>
void divide_by_volumes(const Arrays& arrays, Range nodes) {
  constexpr std::size_t width = one_state_gradient.in(D);
  with_best_instructions([nodes, volumes = arrays[input::volumes].data(),
                          gradients = arrays[output::state_gradients].data()] {
    for (std::size_t node = nodes.begin; node < nodes.end; ++node) {
      const double per_volume = volumes[node] == 0 ? 0 : 1 / volumes[node];
      for (std::size_t i = 0; i < width; ++i) gradients[node * width + i] *= per_volume;
    }
  });
}

class Gradient final : public SolverQuantity {
 public:
  Gradient() : SolverQuantity("gradient/green-gauss", {.name = "gradient"}) {}

  bool has_finish() const override { return true; }
  void finish(const Arrays& arrays, std::size_t dimension, Range nodes) const override {
    dimension == 2 ? divide_by_volumes<2>(arrays, nodes) : divide_by_volumes<3>(arrays, nodes);
  }

  void build_reference(const Problem& problem) const override { problem.get<GradientReference>(); }

  MemoryParts reference_memory(const MeshSize& size) const override {
    return {{"gradient reference", NodeSums::bytes_for(output::state_gradients, size)}};
  }

  std::vector<Check> check(const Problem& problem, const Outcome& outcome) const override {
    const double* const gradients = outcome.arrays[output::state_gradients].data();
    return {problem.get<GradientReference>().compare("gradients", gradients, problem.threads())};
  }

 private:
  Algorithm algorithm() const override {
    Algorithm green_gauss = SolverQuantity::algorithm();
    green_gauss.inputs.push_back(&input::volumes);
    green_gauss.count_operations = [](const ItemCounts& counts) {
      return counts.dimension == 2 ? count_gradients<2>(counts) : count_gradients<3>(counts);
    };
    return green_gauss;
  }
};

const AddQuantity<Gradient> added_gradient(Rank::solver_loop);

}  // namespace
}  // namespace edgemetrics
