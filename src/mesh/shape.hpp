// The linear cell shapes. One table describes each, for topology, formulas and writers alike.
// Corners are in the reference order of docs/mesh-formats.md.
#pragma once

#include <array>
#include <optional>

#include "base/vec.hpp"

namespace edgemetrics {

enum class Shape { line, triangle, tetrahedron, pentatope, quad, pyramid, prism, hexahedron };

inline constexpr std::array<Shape, 8> all_shapes{
    Shape::line, Shape::triangle, Shape::tetrahedron, Shape::pentatope,
    Shape::quad, Shape::pyramid,  Shape::prism,       Shape::hexahedron};
/// The shapes that are not simplices.
inline constexpr std::array<Shape, 4> other_shapes{Shape::quad, Shape::pyramid, Shape::prism,
                                                   Shape::hexahedron};
inline constexpr int max_corners = 8;

struct ShapeFace {
  int corners = 0;
  std::array<int, 4> at{};  // wound outward

  /// Counts on round the face.
  constexpr int operator[](int i) const { return at[i % corners]; }
};

struct ShapeEdge {
  int from = 0;
  int to = 0;
  /// In 3D, the face in which the edge runs from `from` to `to`, and the one in which it runs back.
  int along = 0;
  int against = 0;
};

/// An edge as one of its ends sees it.
struct Spoke {
  int to = 0;
  /// In 2D this says whether the cell lies to the edge's left.
  bool leads = false;
  /// In 3D, for the face in which the edge runs outward from this end: the corner next to this end
  /// and the one next to `to`. They are the same in a triangle.
  std::array<int, 2> along{};
  int edge = 0;

  constexpr bool along_is_quad() const { return along[0] != along[1]; }
};

struct Spokes {
  int count = 0;
  std::array<Spoke, 4> at{};

  constexpr const Spoke* begin() const { return at.data(); }
  constexpr const Spoke* end() const { return at.data() + count; }
};

/// Simplices have faces of their own kind in any dimension, so simplex.hpp computes theirs.
struct ShapeTable {
  const char* name;
  const char* plural;
  int dimension;
  int corners;
  /// Corner i of the mirror image is corner mirror[i].
  std::array<int, max_corners> mirror;
  int face_count = 0;
  std::array<ShapeFace, 6> faces{};
  // These follow from the faces.
  int edge_count = corners * (corners - 1) / 2;
  std::array<ShapeEdge, 12> edges{};
  std::array<Spokes, max_corners> spokes{};  // by corner

  constexpr bool is_simplex() const { return corners == dimension + 1; }
  constexpr bool joins(int a, int b) const {
    bool joined = is_simplex();
    for (const Spoke& spoke : spokes[a]) joined |= spoke.to == b;
    return joined;
  }
  /// Returns the number of the edge between two joined corners of a shape that is no simplex.
  constexpr int edge_between(int a, int b) const {
    const Spoke* spoke = spokes[a].begin();
    while (spoke->to != b) ++spoke;
    return spoke->edge;
  }
};

constexpr void derive_edges(ShapeTable& shape) {
  shape.edge_count = 0;
  for (int face = 0; face < shape.face_count; ++face) {
    const ShapeFace& rim = shape.faces[face];
    for (int i = 0; i < (shape.dimension == 2 ? 1 : rim.corners); ++i) {
      int edge = 0;
      while (edge < shape.edge_count &&
             (shape.edges[edge].from != rim[i + 1] || shape.edges[edge].to != rim[i]))
        ++edge;
      if (edge == shape.edge_count) shape.edges[shape.edge_count++] = {rim[i], rim[i + 1], face};
      shape.edges[edge].against = face;
    }
  }
}

/// The corners of a face that are next to `from` and to `to`, two of its neighbouring corners.
constexpr std::array<int, 2> corners_beside(const ShapeFace& face, int from, int to) {
  int i = 0;
  while (face[i] != from) ++i;
  const int back = face.corners - 1;
  return face[i + 1] == to ? std::array{face[i + back], face[i + 2]}
                           : std::array{face[i + 1], face[i + 2 * back]};
}

constexpr ShapeTable with_edges(ShapeTable shape) {
  derive_edges(shape);
  for (int i = 0; i < shape.edge_count; ++i) {
    const ShapeEdge edge = shape.edges[i];
    Spokes& out = shape.spokes[edge.from];
    Spokes& back = shape.spokes[edge.to];
    const auto beside = [&](int face, int from, int to) {
      return shape.dimension == 3 ? corners_beside(shape.faces[face], from, to) : std::array{0, 0};
    };
    out.at[out.count++] = {edge.to, true, beside(edge.along, edge.from, edge.to), i};
    back.at[back.count++] = {edge.from, false, beside(edge.against, edge.to, edge.from), i};
  }
  return shape;
}

// clang-format off
inline constexpr std::array<ShapeTable, all_shapes.size()> shape_tables{
    ShapeTable{"line", "lines", 1, 2, {1, 0}},
    ShapeTable{"triangle", "triangles", 2, 3, {0, 2, 1}},
    ShapeTable{"tetrahedron", "tetrahedra", 3, 4, {0, 1, 3, 2}},
    ShapeTable{"pentatope", "pentatopes", 4, 5, {0, 1, 2, 4, 3}},
    with_edges({"quadrilateral", "quads", 2, 4, {0, 3, 2, 1},
                4, {{{2, {0, 1}}, {2, {1, 2}}, {2, {2, 3}}, {2, {3, 0}}}}}),
    with_edges({"pyramid", "pyramids", 3, 5, {0, 3, 2, 1, 4},
                5, {{{4, {0, 3, 2, 1}},
                     {3, {0, 1, 4}}, {3, {1, 2, 4}}, {3, {2, 3, 4}}, {3, {3, 0, 4}}}}}),
    with_edges({"prism", "prisms", 3, 6, {0, 2, 1, 3, 5, 4},
                5, {{{3, {0, 2, 1}}, {3, {3, 4, 5}},
                     {4, {0, 1, 4, 3}}, {4, {1, 2, 5, 4}}, {4, {2, 0, 3, 5}}}}}),
    with_edges({"hexahedron", "hexahedra", 3, 8, {0, 3, 2, 1, 4, 7, 6, 5},
                6, {{{4, {0, 3, 2, 1}}, {4, {4, 5, 6, 7}}, {4, {0, 1, 5, 4}},
                     {4, {1, 2, 6, 5}}, {4, {2, 3, 7, 6}}, {4, {3, 0, 4, 7}}}}})};
// clang-format on

constexpr const ShapeTable& table_of(Shape shape) { return shape_tables[std::size_t(shape)]; }
constexpr std::size_t corners_of(Shape shape) { return std::size_t(table_of(shape).corners); }
/// The dimension is from 1 to 4.
constexpr Shape simplex_of(int dimension) { return all_shapes.at(dimension - 1); }

constexpr std::optional<Shape> shape_with(int dimension, int corners) {
  for (const Shape shape : all_shapes) {
    if (table_of(shape).dimension == dimension && table_of(shape).corners == corners) return shape;
  }
  return std::nullopt;
}

/// Between the number of a hexahedron's corner and its ends of the three axes, a bit each. It is
/// its own inverse.
constexpr int hexahedron_ends(int corner) { return corner ^ (corner >> 1 & 1); }

/// The corner at the end `at` of an axis, at `s` along the next axis and at `t` along the last.
constexpr int hexahedron_corner(int axis, int at, int s, int t) {
  return hexahedron_ends(at << axis | s << (axis + 1) % 3 | t << (axis + 2) % 3);
}

/// A value for each shape that is not a simplex.
template <class T>
struct ByOtherShape {
  std::array<T, other_shapes.size()> values{};

  T& operator[](Shape shape) { return values[std::size_t(shape) - std::size_t(Shape::quad)]; }
  const T& operator[](Shape shape) const {
    return values[std::size_t(shape) - std::size_t(Shape::quad)];
  }
};

template <Shape S>
using ShapeConstant = std::integral_constant<Shape, S>;

/// The run-time branch on shape: calls body(ShapeConstant).
template <class Body>
void with_shape(Shape shape, const Body& body) {
  unrolled<all_shapes.size()>([&](auto i) {
    constexpr Shape known = all_shapes[decltype(i)::value];
    if (shape == known) body(ShapeConstant<known>{});
  });
}

/// Calls body(ShapeConstant) for each shape of dimension D that is not a simplex.
template <int D, class Body>
void for_each_other_shape(const Body& body) {
  unrolled<other_shapes.size()>([&](auto i) {
    constexpr Shape shape = other_shapes[decltype(i)::value];
    if constexpr (table_of(shape).dimension == D) body(ShapeConstant<shape>{});
  });
}

}  // namespace edgemetrics
