// What an edge's dual face sweeps, from the nodes around the edge and without dual faces. It is
// included as mesh/swept_forms-inl.hpp is, and after it. `nodes` are those around the edge.

/// Offsets from the edge's midpoint.
template <class Vector>
struct EdgeFrame {
  Frame<Vector> frame;
  Vector to_midpoint;

  [[gnu::always_inline]] Moving<Vector> offset_of(const Path<Vector>& node) const {
    const Moving<Vector> from_end = frame.offset_of(node);
    return {from_end.at - to_midpoint, from_end.step};
  }
};

template <class Vector>
[[gnu::always_inline]] inline EdgeFrame<Vector> frame_at_edge(const Path<Vector>& from,
                                                              const Path<Vector>& to) {
  return {{from.before, ((from.after - from.before) + (to.after - to.before)) * 0.5},
          (to.before - from.before) * 0.5};
}

/// A closed ring of six nodes, which may repeat. The sum over its sides is taken node by node.
struct SweptInRing {
  static constexpr int dimension = 3, nodes_around = 6;
  static constexpr double scale = 5.0 / 432;

  template <class Vector, class Nodes>
  [[gnu::always_inline]] static auto of(const EdgeFrame<Vector>& edge, const Nodes& nodes) {
    Moving<Vector> r[6];
#pragma GCC unroll 6
    for (int i = 0; i < 6; ++i) r[i] = edge.offset_of(nodes[i]);
    const auto step = edge.frame.step * 3.6;
    auto sum = open_dot(wedge(r[2].step - r[0].step, r[3].step - r[1].step) +
                            wedge(r[4].step - r[0].step, r[5].step - r[3].step),
                        step * (1.0 / 6));
#pragma GCC unroll 6
    for (int i = 0; i < 6; ++i)
      sum = sum + open_dot(wedge(r[i].at, r[(i + 1) % 6].at - r[(i + 5) % 6].at), r[i].step + step);
    return sum;
  }
};

/// One side of a ring.
struct SweptInTetrahedron {
  static constexpr int dimension = 3, nodes_around = 2;
  static constexpr double scale = 1.0 / 12;

  template <class Vector, class Nodes>
  [[gnu::always_inline]] static auto of(const EdgeFrame<Vector>& edge, const Nodes& nodes) {
    return swept_by_triangle(edge.frame.step, edge.offset_of(nodes[0]), edge.offset_of(nodes[1]),
                             5.0 / 36);
  }
};

/// In 2D there are `PerSide` nodes on the left, and then as many on the right. A cell's centroid is
/// at the sum of their offsets over `Divisor`.
template <int PerSide, int Divisor>
struct SweptBetweenCells {
  static constexpr int dimension = 2, nodes_around = 2 * PerSide;
  static constexpr double scale = 1;

  template <class Vector, class Nodes>
  [[gnu::always_inline]] static auto of(const EdgeFrame<Vector>& edge, const Nodes& nodes) {
    auto left = edge.offset_of(nodes[0]), right = edge.offset_of(nodes[PerSide]);
    if constexpr (PerSide == 2) {
      left = left + edge.offset_of(nodes[1]);
      right = right + edge.offset_of(nodes[3]);
    }
    return swept_by_segment(edge.frame.step, left * (1.0 / Divisor)) -
           swept_by_segment(edge.frame.step, right * (1.0 / Divisor));
  }
};

using SweptInTriangles = SweptBetweenCells<1, 3>;
using SweptInQuads = SweptBetweenCells<2, 4>;
/// Takes back what SweptInTriangles gave for an absent cell, for which the edge's first end stood.
using SweptInAbsentTriangle = SweptBetweenCells<2, 6>;
