#include "kernels/flow.hpp"
#include <cmath>
#include "base/parallel.hpp"
#include "base/random.hpp"
#include "kernels/solver/solver_loop.hpp"
#include "mesh/bounding_cube.hpp"

namespace edgemetrics {
namespace {

template <int D>
using MomentMatrix = std::array<std::array<long double, D>, D>;

/// Gauss-Jordan elimination in place; the matrix is positive semidefinite, so it needs no pivoting.
template <int D>
void invert_moments(MomentMatrix<D>& m) {
  const MomentMatrix<D> original = m;
  for (int p = 0; p < D; ++p) {
    const bool spanned = m[p][p] > 1e-17L * original[p][p];
    const long double scale = spanned ? 1 / m[p][p] : 0;
    m[p][p] = 1;
    for (long double& entry : m[p]) entry *= scale;
    for (int row = 0; row < D; ++row) {
      if (row == p) continue;
      const long double factor = std::exchange(m[row][p], 0);
      for (int column = 0; column < D; ++column) m[row][column] -= factor * m[p][column];
    }
  }
}

template <int D>
Array<double> inverse_moments_in(const MeshView& mesh, const Topology& topology, int threads) {
  const Adjacency edges_at = edges_at_nodes(topology, threads);
  Array<double> inverses(mesh.points.size() * D);
  parallel_for(mesh.node_count(), threads, [&](std::size_t node) {
    MomentMatrix<D> moments{};
    for (const Index edge : edges_at[node]) {
      const auto step = row_of<D>(mesh.points.data(), topology.other_end(edge, Index(node))) -
                        row_of<D>(mesh.points.data(), node);
      const long double length_squared = dot(step, step);
      for (int i = 0; i < D * D && length_squared > 0; ++i) {
        moments[i / D][i % D] += step[i / D] / length_squared * step[i % D];
      }
    }
    invert_moments<D>(moments);
    for (int i = 0; i < D * D; ++i) inverses[node * D * D + i] = double(moments[i / D][i % D]);
  });
  return inverses;
}

}  // namespace

Flow::Flow(const MeshView& mesh, Profile profile, int threads)
    : solution(mesh.node_count()), source(mesh.node_count()) {
  constexpr std::array<double, 4> slope{0.35, -0.15, 0.3, 0.2};
  constexpr double wavenumber = 6;
  const BoundingCube cube = bounding_cube(mesh);
  const auto dimension = std::size_t(mesh.dimension);
  parallel_for(mesh.node_count(), threads, [&](std::size_t node) {
    double height = 0;
    double rise = 0;
    for (std::size_t axis = 0; axis < dimension; ++axis) {
      height += slope[axis] * (mesh.points[node * dimension + axis] - cube.low[axis]) / cube.side;
      rise += slope[axis] * advection_velocity[axis] / cube.side;
    }
    if (profile == Profile::wave) {
      solution[node] = 1 + std::sin(wavenumber * height);
      source[node] = wavenumber * rise * std::cos(wavenumber * height);
    } else {
      solution[node] = profile == Profile::linear ? 1 + height : 1;
      source[node] = profile == Profile::linear ? rise : 0;
    }
  });
  inflow = spread_copy<double>(solution, threads);
}

Array<double> inverse_moments(const MeshView& mesh, const Topology& topology, int threads) {
  return with_dimension(mesh.dimension, [&](auto dimension) {
    return inverse_moments_in<dimension>(mesh, topology, threads);
  });
}

EulerFlow::EulerFlow(const MeshView& mesh, int threads)
    : state(mesh.node_count() * euler_variables(mesh.dimension)),
      gradients(state.size() * std::size_t(mesh.dimension)) {
  constexpr std::array<double, 5> wavenumbers{2.1, -1.3, 1.7, -2.3, 0.9};
  const BoundingCube cube = bounding_cube(mesh);
  const auto dimension = std::size_t(mesh.dimension);
  const std::size_t variables = euler_variables(mesh.dimension);
  parallel_for(state.size(), threads, [&](std::size_t entry) {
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

}  // namespace edgemetrics
