// The dual faces of a cell that is no simplex, without centroids. Each
// is one wedge of sums of the cell's edges. A sum keeps to one direction of the cell, so nothing is
// lost far from the origin, nor in a thin layer, however it lies.
//
// There is no include guard and no namespace: closed_forms.hpp and each SIMD target include this
// inside their own, after mesh/shape.hpp. `x[i]` is the position of corner i, in any vector type.
// face(EdgeOfCell, factor...) is called once for each edge. The wedge of the factors, times
// closed_form_scale, is the dual face. In a hexahedron all point away from corner 0.

constexpr double closed_form_scale(Shape shape) {
  return shape == Shape::quad      ? 1.0 / 4
         : shape == Shape::pyramid ? 1.0 / 240
         : shape == Shape::prism   ? 1.0 / 96
                                   : 1.0 / 256;
}

/// The wedge points from the corner `from` to the corner `to`.
template <Shape S, int From, int To>
struct EdgeOfCell {
  static constexpr int from = From, to = To, number = table_of(S).edge_between(From, To);
  /// Whether the shape's table has it the other way round.
  static constexpr bool reversed = table_of(S).edges[number].from != From;
};

/// An edge gets a quarter of the perpendicular of the sum of the two sides that leave it.
template <class Corners, class Face>
[[gnu::always_inline]] constexpr void quad_faces(const Corners& x, const Face& face) {
  constexpr Shape S = Shape::quad;
  const auto back = (x[0] - x[1]) + (x[3] - x[2]), across = (x[3] - x[0]) + (x[2] - x[1]);
  face(EdgeOfCell<S, 0, 1>{}, across);
  face(EdgeOfCell<S, 3, 2>{}, across);
  face(EdgeOfCell<S, 0, 3>{}, back);
  face(EdgeOfCell<S, 1, 2>{}, back);
}

/// Let r_i lead from the apex to corner i of the base, and s sum the two sides of the base that
/// leave its edge i -> i+1. Then
///
///   that edge gets                    7/240 (r_i + r_i+1) x s
///   the edge from i to the apex gets  1/60 (2 sum of r - 5 r_i) x (x_i-1 - x_i+1)
template <class Corners, class Face>
[[gnu::always_inline]] constexpr void pyramid_faces(const Corners& x, const Face& face) {
  constexpr Shape S = Shape::pyramid;
  const decltype(x[0] - x[4]) down[] = {x[0] - x[4], x[1] - x[4], x[2] - x[4], x[3] - x[4]};
  const auto along = ((x[1] - x[0]) + (x[2] - x[3])) * 7.0,
             across = ((x[3] - x[0]) + (x[2] - x[1])) * 7.0;
  face(EdgeOfCell<S, 1, 0>{}, across, down[0] + down[1]);
  face(EdgeOfCell<S, 1, 2>{}, along, down[1] + down[2]);
  face(EdgeOfCell<S, 2, 3>{}, across, down[2] + down[3]);
  face(EdgeOfCell<S, 0, 3>{}, along, down[3] + down[0]);
  const auto all = ((down[0] + down[1]) + (down[2] + down[3])) * 8.0;
  const auto even = x[3] - x[1], odd = x[0] - x[2];
  face(EdgeOfCell<S, 0, 4>{}, all - down[0] * 20.0, even);
  face(EdgeOfCell<S, 1, 4>{}, all - down[1] * 20.0, odd);
  face(EdgeOfCell<S, 4, 2>{}, all - down[2] * 20.0, even);
  face(EdgeOfCell<S, 4, 3>{}, all - down[3] * 20.0, odd);
}

/// Let g_i be the edge from corner i of the lower triangle to the upper one. Each of those gets a
/// third of the area vector of the triangle of their midpoints. For the edge j -> k of the lower
/// triangle, whose third corner is l, let A = 2 x_l - x_j - x_k, and A' the same above. Then
///
///   576 n = (3 A + A') x (5 g_j + 5 g_k + 2 g_l)
///
/// and the edge above it has A and A' exchanged.
template <class Corners, class Face>
[[gnu::always_inline]] constexpr void prism_faces(const Corners& x, const Face& face) {
  constexpr Shape S = Shape::prism;
  const auto up0 = x[3] - x[0], up1 = x[4] - x[1], up2 = x[5] - x[2];
  const auto u0 = x[1] - x[0], u1 = x[4] - x[3], v0 = x[2] - x[0], v1 = x[5] - x[3];
  const auto all = (up0 + up1 + up2) * (5.0 / 3);
  const auto rise0 = all - up0, rise1 = all - up1, rise2 = all - up2;
  const auto first = u0 + u1, second = v0 + v1;
  const auto u_low = u0 + first * 0.5, u_high = u1 + first * 0.5;
  const auto v_low = v0 + second * 0.5, v_high = v1 + second * 0.5;
  face(EdgeOfCell<S, 0, 3>{}, first * 4.0, second);
  face(EdgeOfCell<S, 1, 4>{}, first * 4.0, second);
  face(EdgeOfCell<S, 2, 5>{}, first * 4.0, second);
  face(EdgeOfCell<S, 0, 1>{}, v_low * 2.0 - u_low, rise2);
  face(EdgeOfCell<S, 2, 1>{}, u_low + v_low, rise0);
  face(EdgeOfCell<S, 2, 0>{}, u_low * 2.0 - v_low, rise1);
  face(EdgeOfCell<S, 3, 4>{}, v_high * 2.0 - u_high, rise2);
  face(EdgeOfCell<S, 5, 4>{}, u_high + v_high, rise0);
  face(EdgeOfCell<S, 5, 3>{}, u_high * 2.0 - v_high, rise1);
}

/// Four times the points a quarter of the way between two vectors.
template <class Vector>
struct Leaning {
  Vector low, high;
};

template <class Vector>
[[gnu::always_inline]] constexpr Leaning<Vector> leaning(const Vector& low, const Vector& high) {
  return {low * 3.0 + high, high * 3.0 + low};
}

/// The four edges along one axis of a hexahedron, leaning to a side of the next axis or of the
/// last.
template <class Vector>
struct HexahedronAxis {
  Leaning<Vector> by_next, by_last;
};

template <int Axis, class Corners>
[[gnu::always_inline]] constexpr auto hexahedron_axis(const Corners& x) {
  constexpr auto corner = hexahedron_corner;
  const auto e00 = x[corner(Axis, 1, 0, 0)] - x[corner(Axis, 0, 0, 0)],
             e10 = x[corner(Axis, 1, 1, 0)] - x[corner(Axis, 0, 1, 0)],
             e01 = x[corner(Axis, 1, 0, 1)] - x[corner(Axis, 0, 0, 1)],
             e11 = x[corner(Axis, 1, 1, 1)] - x[corner(Axis, 0, 1, 1)];
  return HexahedronAxis<decltype(e00 + e01)>{leaning(e00 + e01, e10 + e11),
                                             leaning(e00 + e10, e01 + e11)};
}

template <int Axis, int S, int T>
using HexahedronEdge = EdgeOfCell<Shape::hexahedron, hexahedron_corner(Axis, 0, S, T),
                                  hexahedron_corner(Axis, 1, S, T)>;

template <int Axis, class Vector, class Face>
[[gnu::always_inline]] constexpr void hexahedron_axis_faces(const HexahedronAxis<Vector>& next,
                                                            const HexahedronAxis<Vector>& last,
                                                            const Face& face) {
  face(HexahedronEdge<Axis, 0, 0>{}, next.by_next.low, last.by_last.low);
  face(HexahedronEdge<Axis, 1, 0>{}, next.by_next.low, last.by_last.high);
  face(HexahedronEdge<Axis, 0, 1>{}, next.by_next.high, last.by_last.low);
  face(HexahedronEdge<Axis, 1, 1>{}, next.by_next.high, last.by_last.high);
}

/// Take the cell as its trilinear map of (u, v, w) in [-1, 1]. The dual faces of the edges along u
/// are the quarters of the surface u = 0, and a quarter's area vector is the wedge of the tangents
/// at its middle. So the edge at v = s, w = t gets
///
///   256 n = (3 B_t + B_-t) x (3 G_s + G_-s)
///
/// where B_t sums the two edges along v on the side w = t, and G_s those along w on the side v = s.
/// Multiplying this out saves three of twelve wedges, but adds as much in sums.
template <class Corners, class Face>
[[gnu::always_inline]] constexpr void hexahedron_faces(const Corners& x, const Face& face) {
  const auto a = hexahedron_axis<0>(x), b = hexahedron_axis<1>(x), g = hexahedron_axis<2>(x);
  hexahedron_axis_faces<0>(b, g, face);
  hexahedron_axis_faces<1>(g, a, face);
  hexahedron_axis_faces<2>(a, b, face);
}

template <Shape S, class Corners, class Face>
[[gnu::always_inline]] constexpr void for_each_dual_face(const Corners& x, const Face& face) {
  if constexpr (S == Shape::quad) quad_faces(x, face);
  if constexpr (S == Shape::pyramid) pyramid_faces(x, face);
  if constexpr (S == Shape::prism) prism_faces(x, face);
  if constexpr (S == Shape::hexahedron) hexahedron_faces(x, face);
}
