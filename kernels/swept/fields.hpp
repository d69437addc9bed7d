#pragma once

#include "kernels/swept/reference.hpp"

namespace edgemetrics {

/// Where the nodes are at the end of the step that is timed.
struct MovedPoints {
  Array<double> points;

  explicit MovedPoints(const Problem& problem)
      : points(shaken_points(problem.mesh(), problem.topology(), problem.threads())) {}
};

namespace input {

inline constexpr Input<> moved_points{"moved points", Per::node, one_vector,
                                      member_of<MovedPoints, &MovedPoints::points>};

}  // namespace input

namespace output {

inline constexpr Output<> swept{"swept volumes", Per::edge, one_value};
/// The corners of the boundary's simplices come before those of its quadrilaterals.
inline constexpr Output<> swept_corners{"swept corners", Per::boundary_corner, one_value};

}  // namespace output
}  // namespace edgemetrics
