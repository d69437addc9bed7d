#include "kernels/common/euler_flow.hpp"

#include <cmath>

#include "base/random.hpp"
#include "kernels/common/problem.hpp"
#include "mesh/bounding_cube.hpp"

namespace edgemetrics {
namespace {

struct EulerFlow {
  Array<double> state, gradients;

  explicit EulerFlow(const Problem& problem);
};

EulerFlow::EulerFlow(const Problem& problem) {
  const MeshView& mesh = problem.mesh();
  constexpr std::array<double, 5> wavenumbers{2.1, -1.3, 1.7, -2.3, 0.9};
  const BoundingCube cube = bounding_cube(mesh);
  const auto dimension = std::size_t(mesh.dimension);
  const std::size_t variables = euler_variables(dimension);
  state.resize(mesh.node_count() * variables);
  gradients.resize(state.size() * dimension);
  parallel_for(state.size(), problem.threads(), [&](std::size_t entry) {
    const std::size_t node = entry / variables, variable = entry % variables;
    const auto wavenumber = [&](std::size_t axis) {
      return wavenumbers[(variable + axis) % wavenumbers.size()] / cube.side;
    };
    double phase = double(variable);
    for (std::size_t axis = 0; axis < dimension; ++axis)
      phase += wavenumber(axis) * (mesh.points[node * dimension + axis] - cube.low[axis]);
    const bool is_velocity = variable >= 1 && variable <= dimension;
    const double mean = is_velocity ? 0.3 : 1, amplitude = is_velocity ? 1.3 : 0.15;
    state[entry] = mean + amplitude * std::sin(phase) + 0.05 * random_signed_unit(5, entry);
    for (std::size_t axis = 0; axis < dimension; ++axis)
      gradients[entry * dimension + axis] = amplitude * std::cos(phase) * wavenumber(axis);
  });
}

}  // namespace

std::span<const std::byte> euler_state(const Problem& problem) {
  return member_of<EulerFlow, &EulerFlow::state>(problem);
}

std::span<const std::byte> euler_gradients(const Problem& problem) {
  return member_of<EulerFlow, &EulerFlow::gradients>(problem);
}

}  // namespace edgemetrics
