#include "kernels/residual/advection.hpp"

#include <cmath>

#include "base/random.hpp"
#include "mesh/bounding_cube.hpp"
#include "mesh/simplex.hpp"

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

Advection::Advection(const MeshView& mesh, Profile profile, int threads)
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

Advection::Advection(const Problem& problem)
    : Advection(problem.mesh(), Profile::wave, problem.threads()) {
  // Noise makes the two sides of every flux differ, so that upwinding the wrong way shows.
  parallel_for(solution.size(), problem.threads(),
               [&](std::size_t node) { solution[node] += 0.1 * random_signed_unit(3, node); });
}

void Advection::lend_to(Arrays& arrays) const {
  arrays.borrow(input::solution, solution);
  arrays.borrow(input::inflow, inflow);
  arrays.borrow(input::source, source);
}

LeastSquares::LeastSquares(const Problem& problem)
    : inverse_moments(with_dimension(problem.mesh().dimension, [&](auto dimension) {
        return inverse_moments_in<dimension>(problem.mesh(), problem.topology(), problem.threads());
      })) {}

}  // namespace edgemetrics
