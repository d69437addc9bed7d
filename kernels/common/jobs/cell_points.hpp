// Quadrilaterals, pyramids, prisms and hexahedra. Centroids are plain means of the nodes, and a
// cell gives each edge the two triangles (midpoint, face centroid, cell centroid).
#pragma once

#include "kernels/common/jobs/formula.hpp"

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

  /// With `Local` they are measured from the first corner, which costs no digits far from the
  /// origin.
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

  /// The same from the diagonals of the dual face, which takes one cross product.
  Vector by_diagonals(const ShapeEdge& edge) const {
    const Vector diagonal = centroid - (x[edge.from] + x[edge.to]) * 0.5;
    if constexpr (D == 2) {
      return wedge(diagonal);
    } else {
      return wedge(diagonal, faces[edge.along] - faces[edge.against]);
    }
  }
};

/// Adds face_of(edge) to each of the cell's edges, in the direction of the mesh's edge.
template <Shape S, class Add, class FaceOf>
void add_to_each_edge(const Item& cell, const Add& add, const FaceOf& face_of) {
  unrolled<table_of(S).edge_count>([&](auto number) {
    static constexpr ShapeEdge edge = table_of(S).edges[decltype(number)::value];
    add(cell.targets[number],
        [&] { return directed(face_of(edge), cell.nodes[edge.from] < cell.nodes[edge.to]); });
  });
}

}  // namespace edgemetrics
