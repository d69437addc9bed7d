// Lumped directed-area vectors by loops over cells. Cells must be wound consistently.
#pragma once

#include <bit>

#include "kernels/formulas/other_cells.hpp"

namespace edgemetrics {

template <int D, class T, class Cell>
inline std::array<Point<D, T, Cell>, D + 1> corners_of(const Cell& cell, const T* points) {
  std::array<Point<D, T, Cell>, D + 1> corners;
  unrolled<D + 1>([&](int i) { corners[i] = point_of<D>(points, cell, i); });
  return corners;
}

template <int D>
struct CellToEdges {
  static constexpr Items items = Items::cell_to_edges;
  static constexpr Items boundary_items = Items::none;
  static constexpr const char* quantity = "normals";
  static constexpr int nodes = D + 1;
  static constexpr int targets = pairs_among(D + 1);
  static constexpr int width = D;
};

/// Section 3.1 of the paper: builds the dual faces from the edge's midpoint and the centroids of
/// the faces and the cell. In 4D the dual face is a cube, taken as six tetrahedra about its
/// diagonal.
template <int D>
struct TraditionalNormals : CellToEdges<D> {
  static constexpr const char* name = "traditional";
  static constexpr bool conventional = true;
  static constexpr bool forms_centroids = true;

  template <class Cell, class T, class Add>
  static void visit(const Cell& cell, const Inputs<T>& in, const Add& add) {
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

  /// Of the corners in a bit set. They are always added in rising order, so that the compiler can
  /// share a centroid between the edges that the paper recomputes it for.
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

  template <class Passes, class T>
  static void run(Passes& passes, const Inputs<T>& in, const Outputs<T>& out) {
    passes.template sum<TraditionalNormals>(in, out.normals);
    passes.template add_others<D, TwoTrianglesPerEdge>(in, out.normals);
    if constexpr (D > 2) passes.template scale<D>(out.normals, 1.0 / factorial(D - 1));
  }
};

/// Section 3.2: each cell adds the face opposite the edge's lower node, and boundary faces correct
/// for what does not cancel. As in the paper, the factor is applied at once in 2D, later otherwise.
template <int D>
struct ProposedNormals : CellToEdges<D> {
  static constexpr const char* name = "proposed";
  static constexpr Items boundary_items = Items::face_to_edges;
  static constexpr double factor = 2.0 / factorial(D + 1);

  template <class Cell, class T, class Add>
  static void visit(const Cell& cell, const Inputs<T>& in, const Add& add) {
    const auto x = corners_of<D>(cell, in.points);
    unrolled<pairs_among(D + 1)>([&](auto edge) {
      constexpr auto order = edge_first<D + 1>[decltype(edge)::value];
      add(cell.targets[edge], [&] {
        const Index j = cell.nodes[order[0]];
        const Index k = cell.nodes[order[1]];
        const auto face_with = [&](int end) {
          return wedge_of<D>([&](int i) { return x[order[i + 2]] - x[order[end]]; });
        };
        auto face = j < k ? face_with(1) : -face_with(0);
        if constexpr (D == 2) face = face * factor;
        return face;
      });
    });
  }

  struct BoundaryCorrection {
    static constexpr int nodes = D;
    static constexpr int targets = pairs_among(D);
    static constexpr int width = D;

    template <class T, class Add>
    static void visit(const Item& face, const Inputs<T>& in, const Add& add) {
      const auto correction = face_wedge<D>(in.points, face.nodes) * (D == 2 ? factor / 2 : 0.5);
      unrolled<targets>([&](int edge) { add(face.targets[edge], [&] { return correction; }); });
    }
  };

  template <class Passes, class T>
  static void run(Passes& passes, const Inputs<T>& in, const Outputs<T>& out) {
    passes.template sum<ProposedNormals>(in, out.normals);
    passes.template add_boundary<BoundaryCorrection>(in, out.normals);
    if (D > 2 && passes.has_simplices()) passes.template scale<D>(out.normals, factor);
    passes.template add_others<D, OneProductPerEdge>(in, out.normals);
  }
};

/// The remark in 3.3.2: each face vector once per cell. The cell's exact share of edge j -> k is
/// (a_j - a_k) / (D (D + 1)), which needs neither a boundary pass nor a scaling pass.
template <int D>
struct ReuseNormals : CellToEdges<D> {
  static constexpr const char* name = "reuse";

  template <class Cell, class T, class Add>
  static void visit(const Cell& cell, const Inputs<T>& in, const Add& add) {
    const auto x = corners_of<D>(cell, in.points);
    std::array<Point<D, T, Cell>, D> spokes;
    unrolled<D>([&](int i) { spokes[i] = x[i + 1] - x[0]; });
    std::array<Point<D, T, Cell>, D + 1> faces;
    unrolled<D>([&](int i) {
      const auto area = wedge_of<D>([&](int n) { return spokes[n < i ? n : n + 1]; });
      faces[i + 1] = area * ((i % 2 == 0 ? -1.0 : 1.0) / factorial(D + 1));
      faces[0] = i == 0 ? -faces[1] : faces[0] - faces[i + 1];
    });
    unrolled<pairs_among(D + 1)>([&](auto edge) {
      constexpr int j = edge_first<D + 1>[decltype(edge)::value][0];
      constexpr int k = edge_first<D + 1>[decltype(edge)::value][1];
      add(cell.targets[edge],
          [&] { return directed(faces[j] - faces[k], cell.nodes[j] < cell.nodes[k]); });
    });
  }

  template <class Passes, class T>
  static void run(Passes& passes, const Inputs<T>& in, const Outputs<T>& out) {
    passes.template sum<ReuseNormals>(in, out.normals);
    passes.template add_others<D, ClosedFormPerCell>(in, out.normals);
  }
};

}  // namespace edgemetrics
