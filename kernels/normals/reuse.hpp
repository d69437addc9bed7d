// The paper's algorithm with each face vector computed once per cell, as its section 3.3.2
// suggests. In D dimensions:
//
//   n = 0
//   for each simplex:
//     a[i] = the outward area vector of the face opposite corner i
//     for each of its edges j -> k:
//       n[j -> k] += (a[j] - a[k]) / (D (D + 1))
//
// That is the cell's exact share, so it needs neither a boundary pass nor a scaling pass.
#pragma once

#include "kernels/common/jobs/formula.hpp"
#include "mesh/closed_forms.hpp"

namespace edgemetrics {

/// A cell of another shape has a closed form without centroids too.
template <Shape S>
struct ClosedFormPerCell : OtherCellToEdges<S, table_of(S).dimension> {
  template <class Cell, class T, class Add>
  static void visit(const Cell& cell, const Geometry<T>& in, const Add& add) {
    constexpr int D = table_of(S).dimension;
    std::array<Point<D, T, Cell>, corners_of(S)> x;
    unrolled<table_of(S).corners>([&](int i) { x[i] = point_of<D>(in.points, cell, i); });
    static constexpr std::array scales{-closed_form_scale(S), closed_form_scale(S)};
    // Strategies expect the edges in their order.
    std::array<Point<D, T, Cell>, table_of(S).edge_count> faces;
    std::array<bool, table_of(S).edge_count> forward{};
    for_each_dual_face<S>(x, [&]<class Edge>(Edge /*edge*/, const auto&... factors) {
      faces[Edge::number] = wedge(factors...);
      forward[Edge::number] = cell.nodes[Edge::from] < cell.nodes[Edge::to];
    });
    unrolled<table_of(S).edge_count>([&](int edge) {
      add(cell.targets[edge], [&] { return faces[edge] * scales[forward[edge] ? 1 : 0]; });
    });
  }
};

template <int D>
struct ReuseNormals : CellToEdges<D, D> {
  static constexpr const char* name = "reuse";
  static constexpr std::array<const Field*, 1> inputs{&input::points};
  static constexpr Items boundary_items = Items::none;

  template <class Cell, class T, class Add>
  static void visit(const Cell& cell, const Geometry<T>& in, const Add& add) {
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

  template <class Passes>
  static void run(Passes& passes) {
    const Geometry<typename Passes::Scalar> in{passes.read(input::points)};
    auto* const normals = passes.write(output::normals);
    passes.template clear<D>(normals);
    passes.template add<ReuseNormals>(in, normals);
    passes.template add_others<D, ClosedFormPerCell>(in, normals);
  }
};

}  // namespace edgemetrics
