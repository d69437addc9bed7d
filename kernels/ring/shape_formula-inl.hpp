// The arithmetic of each TermKind, included like ring_formula-inl.hpp.
//
// Each is a dual face, or a ring of them, with the centroids multiplied out. What is left are
// products of differences of nodes, each along one direction of the cell. So nothing is lost far
// from the origin, nor in a thin layer, however it lies.

/// shape_term() times this is the term's share of the normal.
constexpr double scale_of(TermKind kind) {
  constexpr std::array<double, term_kind_count> scales{
      1.0 / 4, 1.0 / 24, 1.0 / 24, 1.0 / 72, 1.0 / 72, 1.0 / 64, 1.0 / 64, 7.0 / 240, 1.0 / 60};
  return scales[std::size_t(kind)];
}

/// Twice the step from the midpoint of the side at `from` to that of the side at `to`.
template <class Nodes>
inline auto side_step(const Nodes& x, int to, int from) {
  return (x[to] - x[from]) + (x[to + 1] - x[from + 1]);
}

/// Twice the step from the midpoint of the edge, which is listed first, to a node.
template <class Nodes>
inline auto apex_step(const Nodes& x, int apex) {
  return (x[apex] - x[0]) + (x[apex] - x[1]);
}

template <TermKind Kind, class Nodes>
inline auto shape_term(const Nodes& x) {
  if constexpr (Kind == TermKind::quad_pair) {
    return wedge(side_step(x, 0, 2));
  } else if constexpr (Kind == TermKind::column_ring) {
    return sum_of_wedges(side_step(x, 4, 0), side_step(x, 6, 2), side_step(x, 8, 0),
                         side_step(x, 10, 6));
  } else if constexpr (Kind == TermKind::column_part) {
    return wedge(side_step(x, 0, 2), side_step(x, 4, 6));
  } else if constexpr (Kind == TermKind::layer_ring) {
    const auto up = side_step(x, 4, 0), down = side_step(x, 8, 0);
    const auto a_up = x[6] - x[2], b_up = x[7] - x[3], a_down = x[10] - x[2], b_down = x[11] - x[3];
    const auto rise = (up - down) * 2.5;
    return sum_of_wedges(apex_step(x, 2), rise + (a_up - a_down), rise + (b_up - b_down),
                         apex_step(x, 3)) +
           sum_of_wedges(a_up - b_up, up, down, a_down - b_down) * 1.5;
  } else if constexpr (Kind == TermKind::layer_part) {
    const auto up = side_step(x, 3, 0), apex_up = x[5] - x[2];
    return sum_of_wedges(apex_step(x, 2), up * 2.5 + apex_up, apex_up * 1.5, up);
  } else if constexpr (Kind == TermKind::hex_ring) {
    const auto across = side_step(x, 6, 14), along = side_step(x, 10, 2);
    return sum_of_wedges(side_step(x, 2, 0), side_step(x, 4, 16) + across, side_step(x, 6, 0),
                         side_step(x, 8, 4) + along) +
           sum_of_wedges(side_step(x, 10, 0), side_step(x, 12, 8) - across, side_step(x, 14, 0),
                         side_step(x, 16, 12) - along);
  } else if constexpr (Kind == TermKind::hex_part) {
    const auto first = side_step(x, 2, 0), second = side_step(x, 6, 0);
    return sum_of_wedges(first + side_step(x, 4, 6), second, first, second + side_step(x, 4, 2));
  } else if constexpr (Kind == TermKind::pyramid_base) {
    return wedge(apex_step(x, 2), side_step(x, 3, 0));
  } else {
    return wedge(apex_step(x, 2) + apex_step(x, 3) + apex_step(x, 4), x[3] - x[2]);
  }
}
