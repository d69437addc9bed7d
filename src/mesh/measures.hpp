// Signed measures of cells and faces that are not simplices. A warped quadrilateral is the four
// triangles about the mean of its nodes.
#pragma once

#include "mesh/shape.hpp"
#include "mesh/simplex.hpp"

namespace edgemetrics {

/// D! times the signed volume of a cell of any shape.
template <Shape S>
[[gnu::flatten]] inline double signed_size(const double* points, const Index* cell) {
  static constexpr const ShapeTable& shape = table_of(S);
  constexpr int D = shape.dimension;
  if constexpr (shape.is_simplex()) {
    return cell_determinant<D>(points, cell);
  } else {
    std::array<Vec<D>, shape.corners> x;
    unrolled<shape.corners>(
        [&](int i) { x[i] = row_of<D>(points, cell[i]) - row_of<D>(points, cell[0]); });
    if constexpr (D == 2) {
      return dot(x[2], wedge(x[3] - x[1]));
    } else {
      double size = 0;
      unrolled<shape.face_count>([&](auto number) {
        constexpr ShapeFace face = shape.faces[decltype(number)::value];
        Vec<D> sum = x[face[0]];
        unrolled<face.corners - 1>([&](int i) { sum = sum + x[face[i + 1]]; });
        size += dot(sum, wedge(x[face[2]] - x[face[0]], x[face[3]] - x[face[1]])) / face.corners;
      });
      return size;
    }
  }
}

/// Twice the area vector of a quadrilateral in space.
template <class T>
inline Vec<3, T> quad_wedge(const T* points, const Index* quad) {
  const auto x = [&](int i) { return row_of<3>(points, quad[i]); };
  return wedge((x(1) - x(0)) + (x(2) - x(3)), (x(3) - x(0)) + (x(2) - x(1))) * 0.5;
}

/// The area vector of a corner's share of it: from the corner over a midpoint to the centre, and
/// back.
template <class T>
inline Vec<3, T> quad_corner_normal(const T* points, const Index* quad, int corner) {
  const auto x = [&](int step) { return row_of<3>(points, quad[(corner + step) % 4]); };
  // It is built from the four sides, each a difference of nodes, so that a thin face keeps its
  // digits.
  const auto forward = x(1) - x(0), backward = x(3) - x(0);
  return (wedge(forward, backward + (x(2) - x(1))) + wedge(forward + (x(2) - x(3)), backward)) *
         (1.0 / 16);
}

}  // namespace edgemetrics
