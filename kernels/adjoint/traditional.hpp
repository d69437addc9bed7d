// The traditional adjoint: the reverse of the loop that builds the dual faces from centroids.
//
//   gradient = 0
//   for each cell:
//     for each of its corners i:
//       gradient[i] += the derivative, by x[i], of the cell's weighted dual faces and volumes
//
// The volumes of simplices are equal shares of the cell's, which is cheaper to reverse than their
// dual faces. src/adjoint/tape.hpp reverses write() while compiling.
#pragma once

#include <bit>

#include "adjoint/formulas.hpp"

namespace edgemetrics {

template <Shape S>
struct TraditionalAdjoint : OfCell<S> {
  static constexpr const ShapeTable& shape = table_of(S);
  static constexpr int D = shape.dimension;

  /// Centroids are taken from the first corner, which costs no digits far from the origin.
  static constexpr void write(TapeWriter& out) {
    std::array<Symbol, max_corners> x{};
    for (int i = 1; i < shape.corners; ++i) x[i] = out.x[i] - out.x[0];
    std::array<Symbol, 256> sums{}, means{};  // by sets of corners, so that each is formed once
    const auto mean = [&](unsigned corners) {
      for (unsigned i = 1, before = 0; i < max_corners; ++i) {
        if ((corners >> i & 1U) == 0) continue;
        if (Symbol& sum = sums[before | 1U << i]; sum.tape == nullptr)
          sum = before == 0 ? x[i] : sums[before] + x[i];
        before |= 1U << i;
      }
      if (means[corners].tape == nullptr)
        means[corners] = sums[corners & ~1U] * (1.0 / std::popcount(corners));
      return means[corners];
    };
    for (int edge = 0; edge < shape.edge_count; ++edge) {
      const auto add = [&](const auto&... factors) {
        if (shape.is_simplex()) return out.add(edge, 1.0 / factorial(D - 1), factors...);
        out.add_with_volumes(shape, edge, 1.0 / factorial(D - 1), factors...);
      };
      const auto [from, to] = corners_of_edge(S, edge);
      const Symbol midpoint = mean(1U << from | 1U << to),
                   diagonal = mean((1U << shape.corners) - 1) - midpoint;
      if constexpr (D == 2) {
        add(diagonal);
      } else {
        const Symbol left = mean(face_at(edge, false)) - midpoint,
                     right = mean(face_at(edge, true)) - midpoint;
        add(left, diagonal);
        add(diagonal, right);
      }
    }
  }

  template <class Item>
  static auto gradient(const Item& cell) {
    auto terms = reverse<TraditionalAdjoint>(cell);
    if constexpr (shape.is_simplex()) {
      using Vector = decltype(cell.point(0));
      const auto e = spokes_of<D>(cell);
      const auto weight = weight_of_determinant<D>(cell);
      std::array<Vector, D> by_spoke;
      if constexpr (D == 2)
        by_spoke = {wedge(e[1]) * weight, wedge(e[0]) * -weight};
      else
        by_spoke = {wedge(e[1], e[2]) * weight, wedge(e[2], e[0]) * weight,
                    wedge(e[0], e[1]) * weight};
      const auto of_volume = with_first_corner<D>(by_spoke);
      unrolled<D + 1>([&](int i) { terms[i] = terms[i] + of_volume[i]; });
    }
    return terms;
  }

 private:
  /// The corners, a bit each, of the face in which the edge runs forward, or of the other.
  static constexpr unsigned face_at(int edge, bool along) {
    if (S == Shape::tetrahedron) return 15U & ~(1U << edge_first<4>[edge][along ? 2 : 3]);
    const ShapeFace& face =
        shape.faces[along ? shape.edges[edge].along : shape.edges[edge].against];
    unsigned corners = 0;
    for (int i = 0; i < face.corners; ++i) corners |= 1U << face[i];
    return corners;
  }
};

}  // namespace edgemetrics
