// The paper's algorithm for the lumped directed-area vectors (its section 3.2). It forms no dual
// face. For tetrahedra:
//
//   n = 0
//   for each tetrahedron:
//     for each of its edges j -> k, where j < k:
//       n[j -> k] += twice the outward area vector of the face opposite j
//   for each boundary triangle, with outward area vector b:
//     for each of its edges:
//       n[edge] += b
//   n *= 1/12
//
// As in the paper, the factor is applied at once in 2D. The cells must be wound consistently.
#pragma once

#include "kernels/common/jobs/cell_points.hpp"

namespace edgemetrics {

/// A cell of another shape gives each edge its exact share, with no pass to follow.
template <Shape S>
struct OneProductPerEdge : OtherCellToEdges<S, table_of(S).dimension> {
  template <class Cell, class T, class Add>
  static void visit(const Cell& cell, const Geometry<T>& in, const Add& add) {
    CellPoints<S, T, Cell> points(cell, in.points, std::true_type{});
    // The factor 1/2 goes on the few faces instead of the many edges.
    for (auto& face : points.faces) face = face * 0.5;
    add_to_each_edge<S>(cell, add,
                        [&](const ShapeEdge& edge) { return points.by_diagonals(edge); });
  }
};

template <int D>
struct ProposedNormals : CellToEdges<D, D> {
  static constexpr const char* name = "proposed";
  static constexpr std::array<const Field*, 1> inputs{&input::points};
  static constexpr Items boundary_items = Items::face_to_edges;
  static constexpr double factor = 2.0 / factorial(D + 1);

  template <class Cell, class T, class Add>
  static void visit(const Cell& cell, const Geometry<T>& in, const Add& add) {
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
    static void visit(const Item& face, const Geometry<T>& in, const Add& add) {
      const auto correction = face_wedge<D>(in.points, face.nodes) * (D == 2 ? factor / 2 : 0.5);
      unrolled<targets>([&](int edge) { add(face.targets[edge], [&] { return correction; }); });
    }
  };

  template <class Passes>
  static void run(Passes& passes) {
    const Geometry<typename Passes::Scalar> in{passes.read(input::points)};
    auto* const normals = passes.write(output::normals);
    passes.template clear<D>(normals);
    passes.template add<ProposedNormals>(in, normals);
    passes.template add_boundary<BoundaryCorrection>(in, normals);
    if (D > 2 && passes.has_simplices()) passes.template scale<D>(normals, factor);
    passes.template add_others<D, OneProductPerEdge>(in, normals);
  }
};

}  // namespace edgemetrics
