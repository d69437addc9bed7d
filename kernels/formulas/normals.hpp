// Lumped directed-area vectors by loops over cells. Cells must be wound consistently.
#pragma once

#include "kernels/formulas/fields.hpp"

namespace edgemetrics {

template <int D>
struct CellToEdges {
  static constexpr Items items = Items::cell_to_edges;
  static constexpr Items boundary_items = Items::none;
  static constexpr const char* quantity = "normals";
  static constexpr int nodes = D + 1;
  static constexpr int targets = pairs_among(D + 1);
  static constexpr int width = D;
};

/// Section 3.1 of the paper: builds the dual faces from the edge's midpoint and the centroids of the
/// faces and the cell. In 4D the dual face is a cube, taken as six tetrahedra about its diagonal.
template <int D>
struct TraditionalNormals : CellToEdges<D> {
  static constexpr const char* name = "traditional";

  template <class T, class Add>
  static void visit(const Item& cell, const Inputs<T>& in, const Add& add) {
    const auto x = corners_of<D + 1, D>(cell, in.points);
    Vec<D, T> sum = x[0];
    unrolled<D>([&](int i) { sum = sum + x[i + 1]; });
    const Vec<D, T> centroid = sum * (1.0 / (D + 1));
    unrolled<pairs_among(D + 1)>([&](auto edge) {
      constexpr auto order = edge_first<D + 1>[decltype(edge)::value];
      add(cell.targets[edge], [&] {
        return directed(dual_face(x, order, centroid), cell.nodes[order[0]] < cell.nodes[order[1]]);
      });
    });
  }

  template <class T>
  static Vec<D, T> dual_face(const std::array<Vec<D, T>, D + 1>& x, const std::array<int, D + 1>& order,
                             const Vec<D, T>& centroid) {
    const Vec<D, T>& j = x[order[0]];
    const Vec<D, T>& k = x[order[1]];
    const Vec<D, T> midpoint = (j + k) * 0.5;
    const Vec<D, T> diagonal = centroid - midpoint;
    const auto to_triangle = [&](int a) { return (j + k + x[order[a]]) * (1.0 / 3) - midpoint; };
    if constexpr (D == 2) {
      return wedge(diagonal);
    } else if constexpr (D == 3) {
      return wedge(to_triangle(2), diagonal) + wedge(diagonal, to_triangle(3));
    } else {
      const auto to_tetrahedron = [&](int a, int b) {
        return (j + k + x[order[a]] + x[order[b]]) * 0.25 - midpoint;
      };
      const auto p = to_triangle(2), q = to_triangle(3), r = to_triangle(4);
      const auto pq = to_tetrahedron(2, 3), qr = to_tetrahedron(3, 4), rp = to_tetrahedron(4, 2);
      return wedge(p, pq, diagonal) + wedge(pq, q, diagonal) + wedge(q, qr, diagonal) +
             wedge(qr, r, diagonal) + wedge(r, rp, diagonal) + wedge(rp, p, diagonal);
    }
  }

  template <class Passes, class T>
  static void run(Passes& passes, const Inputs<T>& in, const Outputs<T>& out) {
    passes.template sum<TraditionalNormals>(in, out.normals);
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

  template <class T, class Add>
  static void visit(const Item& cell, const Inputs<T>& in, const Add& add) {
    const auto x = corners_of<D + 1, D>(cell, in.points);
    unrolled<pairs_among(D + 1)>([&](auto edge) {
      constexpr auto order = edge_first<D + 1>[decltype(edge)::value];
      add(cell.targets[edge], [&] {
        const Index j = cell.nodes[order[0]];
        const Index k = cell.nodes[order[1]];
        const auto higher = row_of<D>(in.points, std::max(j, k));
        auto face = wedge_of<D>([&](int i) { return x[order[i + 2]] - higher; });
        if constexpr (D == 2) face = face * factor;
        return directed(face, j < k);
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
    if constexpr (D > 2) passes.template scale<D>(out.normals, factor);
  }
};

/// The remark in 3.3.2: each face vector once per cell. The cell's exact share of edge j -> k is
/// (a_j - a_k) / (D (D + 1)), which needs neither a boundary pass nor a scaling pass.
template <int D>
struct ReuseNormals : CellToEdges<D> {
  static constexpr const char* name = "reuse";

  template <class T, class Add>
  static void visit(const Item& cell, const Inputs<T>& in, const Add& add) {
    const auto x = corners_of<D + 1, D>(cell, in.points);
    std::array<Vec<D, T>, D> spokes;
    unrolled<D>([&](int i) { spokes[i] = x[i + 1] - x[0]; });
    std::array<Vec<D, T>, D + 1> faces;
    unrolled<D>([&](int i) {
      const auto area = wedge_of<D>([&](int n) { return spokes[n < i ? n : n + 1]; });
      faces[i + 1] = area * ((i % 2 == 0 ? -1.0 : 1.0) / factorial(D + 1));
      faces[0] = i == 0 ? -faces[1] : faces[0] - faces[i + 1];
    });
    unrolled<pairs_among(D + 1)>([&](auto edge) {
      constexpr int j = edge_first<D + 1>[decltype(edge)::value][0];
      constexpr int k = edge_first<D + 1>[decltype(edge)::value][1];
      add(cell.targets[edge], [&] { return directed(faces[j] - faces[k], cell.nodes[j] < cell.nodes[k]); });
    });
  }

  template <class Passes, class T>
  static void run(Passes& passes, const Inputs<T>& in, const Outputs<T>& out) {
    passes.template sum<ReuseNormals>(in, out.normals);
  }
};

}  // namespace edgemetrics
