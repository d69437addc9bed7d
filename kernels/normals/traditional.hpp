// The traditional algorithm for the lumped directed-area vectors (section 3.1 of the paper). It
// builds each edge's dual face. For tetrahedra:
//
//   n = 0
//   for each tetrahedron, with centroid c:
//     for each of its edges j -> k, with midpoint m:
//       l, r = the centroids of the two faces at the edge
//       n[j -> k] += (c - m) x (l - m) + (r - m) x (c - m)
//   n *= 1/2
//
// In 2D the dual face is the segment from m to c. In 4D it is a cube, taken as six tetrahedra about
// its diagonal. The cells must be wound consistently.
#pragma once

#include <bit>

#include "kernels/common/jobs/cell_points.hpp"

namespace edgemetrics {

/// A cell of another shape gives each edge two triangles too. The scaling pass follows.
template <Shape S>
struct TwoTrianglesPerEdge : OtherCellToEdges<S, table_of(S).dimension> {
  template <class Cell, class T, class Add>
  static void visit(const Cell& cell, const Geometry<T>& in, const Add& add) {
    const CellPoints<S, T, Cell> points(cell, in.points, std::false_type{});
    add_to_each_edge<S>(cell, add,
                        [&](const ShapeEdge& edge) { return points.two_triangles(edge); });
  }
};

template <int D>
struct TraditionalNormals : CellToEdges<D, D> {
  static constexpr const char* name = "traditional";
  static constexpr std::array<const Field*, 1> inputs{&input::points};
  static constexpr Items boundary_items = Items::none;
  static constexpr bool forms_centroids = true;

  template <class Cell, class T, class Add>
  static void visit(const Cell& cell, const Geometry<T>& in, const Add& add) {
    const auto x = corners_of<D>(cell, in.points);
    const Point<D, T, Cell> centroid = centroid_of<(1U << (D + 1)) - 1>(x);
    unrolled<pairs_among(D + 1)>([&](auto edge) {
      constexpr int number = decltype(edge)::value;
      constexpr auto order = edge_first<D + 1>[number];
      add(cell.targets[number], [&] {
        return directed(dual_face<number>(x, centroid),
                        cell.nodes[order[0]] < cell.nodes[order[1]]);
      });
    });
  }

  /// Returns the centroid of the corners in a bit set. They are always added in rising order, so
  /// that the compiler can share a centroid between the edges that the paper recomputes it for.
  template <unsigned Corners, class Vector>
  static Vector centroid_of(const std::array<Vector, D + 1>& x) {
    constexpr int first = std::countr_zero(Corners);
    Vector sum = x[first];
    unrolled<D + 1>([&](int i) {
      if (i > first && (Corners >> i & 1U) != 0) sum = sum + x[i];
    });
    return sum * (1.0 / std::popcount(Corners));
  }

  template <int Edge, class Vector>
  static Vector dual_face(const std::array<Vector, D + 1>& x, const Vector& centroid) {
    constexpr auto order = edge_first<D + 1>[Edge];
    constexpr unsigned ends = 1U << order[0] | 1U << order[1];
    const Vector midpoint = centroid_of<ends>(x);
    const Vector diagonal = centroid - midpoint;
    if constexpr (D == 2) {
      return wedge(diagonal);
    } else {
      constexpr unsigned left = ends | 1U << order[2], right = ends | 1U << order[3];
      const auto p = centroid_of<left>(x) - midpoint, q = centroid_of<right>(x) - midpoint;
      if constexpr (D == 3) {
        return sum_of_wedges(p, diagonal, diagonal, q);
      } else {
        constexpr unsigned third = ends | 1U << order[4];
        const auto r = centroid_of<third>(x) - midpoint,
                   pq = centroid_of<left | right>(x) - midpoint,
                   qr = centroid_of<right | third>(x) - midpoint,
                   rp = centroid_of<third | left>(x) - midpoint;
        return wedge(p, pq, diagonal) - wedge(q, pq, diagonal) + wedge(q, qr, diagonal) -
               wedge(r, qr, diagonal) + wedge(r, rp, diagonal) - wedge(p, rp, diagonal);
      }
    }
  }

  template <class Passes>
  static void run(Passes& passes) {
    const Geometry<typename Passes::Scalar> in{passes.read(input::points)};
    auto* const normals = passes.write(output::normals);
    passes.template clear<D>(normals);
    passes.template add<TraditionalNormals>(in, normals);
    passes.template add_others<D, TwoTrianglesPerEdge>(in, normals);
    if constexpr (D > 2) passes.template scale<D>(normals, 1.0 / factorial(D - 1));
  }
};

}  // namespace edgemetrics
