// Quadrilaterals, pyramids, prisms and hexahedra. Centroids are plain means of the nodes, and a
// cell gives each edge the two triangles (midpoint, face centroid, cell centroid).
#pragma once

#include "kernels/formulas/fields.hpp"
#include "mesh/closed_forms.hpp"

namespace edgemetrics {

/// A cell's corners and centroids.
template <Shape S, class T, class Cell>
struct CellPoints {
  static constexpr const ShapeTable& shape = table_of(S);
  static constexpr int D = shape.dimension;
  using Vector = Point<D, T, Cell>;

  std::array<Vector, shape.corners> x;
  std::array<Vector, D == 3 ? shape.face_count : 0> faces;
  Vector centroid;

  /// With `Local`, from the first corner, which costs no digits far from the origin.
  template <bool Local>
  CellPoints(const Cell& cell, const T* points, std::bool_constant<Local> /*local*/) {
    unrolled<shape.corners>([&](int i) { x[i] = point_of<D>(points, cell, i); });
    if constexpr (Local) {
      unrolled<shape.corners - 1>([&](int i) { x[i + 1] = x[i + 1] - x[0]; });
      x[0] = Vector{};
    }
    unrolled<D == 3 ? shape.face_count : 0>([&](auto number) {
      constexpr ShapeFace face = shape.faces[decltype(number)::value];
      Vector sum = x[face[0]] + x[face[1]];
      sum = sum + (face.corners == 3 ? x[face[2]] : x[face[2]] + x[face[3]]);
      faces[number] = sum * (1.0 / face.corners);
    });
    if constexpr (S == Shape::quad) {
      centroid = (x[0] + x[1] + (x[2] + x[3])) * 0.25;
    } else if constexpr (S == Shape::pyramid) {
      centroid = faces[0] * 0.8 + x[4] * 0.2;
    } else {
      centroid = (faces[0] + faces[1]) * 0.5;  // the two ends hold every corner once
    }
  }

  /// (D - 1)! times the dual face of an edge, as its two triangles.
  Vector two_triangles(const ShapeEdge& edge) const {
    const Vector midpoint = (x[edge.from] + x[edge.to]) * 0.5;
    const Vector diagonal = centroid - midpoint;
    if constexpr (D == 2) {
      return wedge(diagonal);
    } else {
      return sum_of_wedges(faces[edge.against] - midpoint, diagonal, diagonal,
                           faces[edge.along] - midpoint);
    }
  }

  /// The same by its diagonals: one cross product.
  Vector by_diagonals(const ShapeEdge& edge) const {
    const Vector diagonal = centroid - (x[edge.from] + x[edge.to]) * 0.5;
    if constexpr (D == 2) {
      return wedge(diagonal);
    } else {
      return wedge(diagonal, faces[edge.along] - faces[edge.against]);
    }
  }
};

template <Shape S>
struct OtherCellToEdges {
  static constexpr int nodes = table_of(S).corners;
  static constexpr int targets = table_of(S).edge_count;
  static constexpr int width = table_of(S).dimension;

  /// Adds face_of(edge), in the direction of the mesh's edge.
  template <class Add, class FaceOf>
  static void add_each(const Item& cell, const Add& add, const FaceOf& face_of) {
    unrolled<targets>([&](auto number) {
      static constexpr ShapeEdge edge = table_of(S).edges[decltype(number)::value];
      add(cell.targets[number],
          [&] { return directed(face_of(edge), cell.nodes[edge.from] < cell.nodes[edge.to]); });
    });
  }
};

/// For `traditional`, before its scaling pass.
template <Shape S>
struct TwoTrianglesPerEdge : OtherCellToEdges<S> {
  template <class Cell, class T, class Add>
  static void visit(const Cell& cell, const Inputs<T>& in, const Add& add) {
    const CellPoints<S, T, Cell> points(cell, in.points, std::false_type{});
    OtherCellToEdges<S>::add_each(
        cell, add, [&](const ShapeEdge& edge) { return points.two_triangles(edge); });
  }
};

/// For `proposed`: the exact share, with no pass to follow.
template <Shape S>
struct OneProductPerEdge : OtherCellToEdges<S> {
  template <class Cell, class T, class Add>
  static void visit(const Cell& cell, const Inputs<T>& in, const Add& add) {
    CellPoints<S, T, Cell> points(cell, in.points, std::true_type{});
    // The factor 1/2, on the few faces instead of the many edges.
    for (auto& face : points.faces) face = face * 0.5;
    OtherCellToEdges<S>::add_each(cell, add,
                                  [&](const ShapeEdge& edge) { return points.by_diagonals(edge); });
  }
};

/// For `reuse`: the same without centroids.
template <Shape S>
struct ClosedFormPerCell : OtherCellToEdges<S> {
  template <class Cell, class T, class Add>
  static void visit(const Cell& cell, const Inputs<T>& in, const Add& add) {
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

/// For `element`. Equal shares of the cell's volume would be wrong, so each corner gets its
/// sub-cell: the cones from that corner to the dual faces of its edges.
template <Shape S>
struct SubCellVolumes {
  static constexpr const ShapeTable& shape = table_of(S);
  static constexpr int nodes = shape.corners;
  static constexpr int targets = shape.corners;
  static constexpr int width = 1;

  template <class Cell, class T, class Add>
  static void visit(const Cell& cell, const Inputs<T>& in, const Add& add) {
    const CellPoints<S, T, Cell> points(cell, in.points, std::true_type{});
    std::array<T, shape.edge_count> cones;
    unrolled<shape.edge_count>([&](auto number) {
      constexpr ShapeEdge edge = shape.edges[decltype(number)::value];
      cones[number] = dot(points.x[edge.to] - points.x[edge.from], points.by_diagonals(edge));
    });
    unrolled<shape.corners>([&](auto corner) {
      static constexpr Spokes spokes = shape.spokes[decltype(corner)::value];
      add(cell.nodes[corner], [&] {
        T sum = cones[spokes.at[0].edge];
        unrolled<spokes.count - 1>([&](int i) { sum = sum + cones[spokes.at[i + 1].edge]; });
        return Vec<1, T>{{sum * (0.5 / factorial(shape.dimension))}};
      });
    });
  }
};

}  // namespace edgemetrics
