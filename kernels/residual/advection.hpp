// The problem that the upwind residual works on: scalar advection with a source, div(a u) = s.
#pragma once

#include "kernels/common/arrays.hpp"

namespace edgemetrics {

/// It is oblique to every axis and diagonal of the generated grids.
inline constexpr std::array<double, 4> advection_velocity{1.0, 0.7, 0.45, 0.3};

inline constexpr double umuscl_kappa = 0.5;

/// The weight of a node's own flux on a boundary face that makes a linear flux exact.
constexpr double exact_boundary_weight(int dimension) {
  return (dimension + 3.0) / (2.0 * (dimension + 1));
}

enum class Profile { constant, linear, wave };

/// A known field u with the source a . grad u, so that u solves the steady problem.
struct Advection {
  Array<double> solution;
  Array<double> inflow;  // the value that enters at each boundary node
  Array<double> source;

  /// The profile spans the mesh's bounding cube, with values between 0 and 2.
  Advection(const MeshView& mesh, Profile profile, int threads);
  /// Makes the flow that is timed: a wave with noise.
  explicit Advection(const Problem& problem);

  void lend_to(Arrays& arrays) const;
};

/// For each node, the inverse of the sum of d d^T / |d|^2 over its edge vectors d. Directions that
/// the edges do not span, as at an unused node, get a zero gradient.
struct LeastSquares {
  Array<double> inverse_moments;

  explicit LeastSquares(const Problem& problem);
};

namespace input {

inline constexpr Input<> solution{"solution", Per::node, one_value,
                                  member_of<Advection, &Advection::solution>};
inline constexpr Input<> inflow{"inflow", Per::node, one_value,
                                member_of<Advection, &Advection::inflow>};
inline constexpr Input<> source{"source", Per::node, one_value,
                                member_of<Advection, &Advection::source>};
inline constexpr Input<> inverse_moments{"inverse moments",
                                         Per::node,
                                         {2 * 2, 3 * 3, 4 * 4},
                                         member_of<LeastSquares, &LeastSquares::inverse_moments>};

}  // namespace input

namespace output {

inline constexpr Output<> advection_residual{"advection residual", Per::node, one_value};
inline constexpr Output<> solution_gradients{"solution gradients", Per::node, one_vector};

}  // namespace output
}  // namespace edgemetrics
