#pragma once

#include <algorithm>
#include <array>
#include <limits>

#include "mesh/mesh.hpp"

namespace edgemetrics {

struct BoundingCube {
  std::array<double, 4> low{};
  double side = std::numeric_limits<double>::min();  // never zero
};

inline BoundingCube bounding_cube(const MeshView& mesh) {
  BoundingCube cube;
  const auto dimension = std::size_t(mesh.dimension);
  for (std::size_t axis = 0; axis < dimension; ++axis) {
    double low = mesh.points[axis];
    double high = low;
    for (std::size_t i = axis; i < mesh.points.size(); i += dimension) {
      low = std::min(low, mesh.points[i]);
      high = std::max(high, mesh.points[i]);
    }
    cube.low[axis] = low;
    cube.side = std::max(cube.side, high - low);
  }
  return cube;
}

}  // namespace edgemetrics
