// The bounds of a limiter: a loop with no arithmetic, which only moves data.
#include "kernels/bounds/neighbours.hpp"
#include "kernels/bounds/reference.hpp"
#include "kernels/common/jobs/solver_quantity.hpp"

namespace edgemetrics {
namespace {

class LimiterBounds final : public SolverQuantity {
 public:
  LimiterBounds() : SolverQuantity("bounds/neighbours", {.name = "bounds"}) {}

  /// Both bounds start at the node's own state.
  void start(const Arrays& arrays, std::size_t dimension, Range nodes) const override {
    const std::size_t variables = euler_variables(dimension), first = nodes.begin * variables;
    for (const std::span<double> bound : {arrays[output::least], arrays[output::most]})
      std::copy_n(arrays[input::state].data() + first, nodes.size() * variables,
                  bound.data() + first);
  }

  void build_reference(const Problem& problem) const override { problem.get<BoundsReference>(); }

  MemoryParts reference_memory(const MeshSize& size) const override {
    return {{"bounds reference", 2 * size.bytes_of(output::least)}};
  }

  std::vector<Check> check(const Problem& problem, const Outcome& outcome) const override {
    return {problem.get<BoundsReference>().compare(outcome.arrays[output::least].data(),
                                                   outcome.arrays[output::most].data(),
                                                   problem.threads())};
  }

 private:
  Algorithm algorithm() const override {
    Algorithm neighbours = SolverQuantity::algorithm();
    // Taking a minimum or a maximum counts as free.
    neighbours.count_operations = [](const ItemCounts& /*counts*/) { return Operations{}; };
    return neighbours;
  }
};

const AddQuantity<LimiterBounds> added_bounds(Rank::solver_loop);

}  // namespace
}  // namespace edgemetrics
