// The flat pieces of a node's dual surface, in long double and relative to the node.
#pragma once

#include <algorithm>

#include "mesh/mesh.hpp"

namespace edgemetrics {

using Exact = std::array<long double, 4>;

/// The area vector of the simplex with these corners, by cofactors.
template <int D>
Exact area_vector(const std::array<Exact, D>& corners) {
  const auto side = [&](int row, int skipped, int column) {
    const int axis = column < skipped ? column : column + 1;
    return corners[row + 1][axis] - corners[0][axis];
  };
  Exact area{};
  for (int axis = 0; axis < D; ++axis) {
    long double minor = 0;
    if constexpr (D == 2) {
      minor = side(0, axis, 0);
    } else if constexpr (D == 3) {
      minor = (side(0, axis, 0) * side(1, axis, 1) - side(0, axis, 1) * side(1, axis, 0)) / 2;
    } else {
      for (int c = 0; c < 3; ++c) {
        minor += side(0, axis, c) * (side(1, axis, (c + 1) % 3) * side(2, axis, (c + 2) % 3) -
                                     side(1, axis, (c + 2) % 3) * side(2, axis, (c + 1) % 3));
      }
      minor /= 6;
    }
    area[axis] = axis % 2 == 0 ? minor : -minor;
  }
  return area;
}

inline Exact exact_offset(const MeshView& mesh, std::size_t from, std::size_t to) {
  const auto dimension = std::size_t(mesh.dimension);
  Exact offset{};
  for (std::size_t axis = 0; axis < dimension; ++axis) {
    offset[axis] = static_cast<long double>(mesh.points[to * dimension + axis]) -
                   mesh.points[from * dimension + axis];
  }
  return offset;
}

/// The mean of some of a cell's nodes, from the node `origin`.
template <class Corners>
Exact mean_offset(const MeshView& mesh, Index origin, std::span<const Index> cell,
                  const Corners& corners) {
  Exact mean{};
  for (const int corner : corners) {
    const Exact offset = exact_offset(mesh, origin, cell[corner]);
    for (std::size_t axis = 0; axis < mean.size(); ++axis)
      mean[axis] += offset[axis] / std::size(corners);
  }
  return mean;
}

inline constexpr std::array<int, max_corners> every_corner{0, 1, 2, 3, 4, 5, 6, 7};

/// It starts at the midpoint of the edge to `neighbour`. Its area vector times `sign` points
/// outward.
template <int D>
struct Facet {
  std::array<Exact, D> corners;
  long double sign;
  Index neighbour;
};

/// Each order of the simplex's other nodes gives one facet of the dual cell: it joins the centroids
/// of the edge, the triangle and so on up to the cell. The order's parity orients it, so an
/// inverted cell keeps its sign.
template <int D, class Visit>
void for_each_simplex_facet(const MeshView& mesh, const Index* cell, Index node, Index lowest,
                            const Visit& visit) {
  std::array<Exact, D + 1> offsets{};
  std::array<int, D + 1> order{};
  for (int corner = 0; corner <= D; ++corner) {
    offsets[corner] = exact_offset(mesh, node, cell[corner]);
    order[corner] = corner;
  }
  const auto own = order.begin() + (std::find(cell, cell + D + 1, node) - cell);
  std::rotate(order.begin(), own, own + 1);
  do {
    if (cell[order[1]] < lowest) continue;
    long double sign = 1;
    std::array<Exact, D> centroids{};
    Exact sum{};
    for (int i = 1; i <= D; ++i) {
      for (int earlier = 0; earlier < i; ++earlier) sign = order[earlier] > order[i] ? -sign : sign;
      for (int axis = 0; axis < D; ++axis) {
        sum[axis] += offsets[order[i]][axis];
        centroids[i - 1][axis] = sum[axis] * (1.0L / (i + 1));
      }
    }
    visit(Facet<D>{centroids, sign, cell[order[1]]});
  } while (std::next_permutation(order.begin() + 1, order.end()));
}

/// Each face at the node has two edges there in 3D, and is one in 2D. Each such pair gives a facet,
/// which joins the centroids of the edge, the face and the cell.
template <int D, class Visit>
void for_each_other_facet(const MeshView& mesh, const ShapeTable& shape,
                          std::span<const Index> cell, Index node, Index lowest,
                          const Visit& visit) {
  const auto mean = [&](const auto& corners) { return mean_offset(mesh, node, cell, corners); };
  const Exact centre = mean(std::span(every_corner).first(cell.size()));
  for (const ShapeFace& face : std::span(shape.faces).first(shape.face_count)) {
    for (int side = 0; side < (D == 2 ? 1 : face.corners); ++side) {
      const Index from = cell[face[side]], to = cell[face[side + 1]];
      if ((from != node && to != node) || (from ^ to ^ node) < lowest) continue;
      std::array<Exact, D> facet{mean(std::array{face[side], face[side + 1]}), centre};
      if constexpr (D == 3) facet[2] = mean(std::span(face.at).first(face.corners));
      visit(Facet<D>{facet, from == node ? 1.0L : -1.0L, from ^ to ^ node});
    }
  }
}

/// Visits the facets that one cell gives a node, towards its neighbours from `lowest` on.
template <int D, class Visit>
void for_each_facet(const MeshView& mesh, const ShapeTable& shape, std::span<const Index> cell,
                    Index node, Index lowest, const Visit& visit) {
  if (shape.is_simplex()) {
    for_each_simplex_facet<D>(mesh, cell.data(), node, lowest, visit);
  } else if constexpr (D < 4) {
    for_each_other_facet<D>(mesh, shape, cell, node, lowest, visit);
  }
}

}  // namespace edgemetrics
