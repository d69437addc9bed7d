// The arithmetic of the ring form, for any vector type with -, *, wedge, open_sum_of_wedges
// and open_dot. There is no include guard and no namespace: each SIMD target, and the operation
// counter, includes this inside its own, after mesh/simplex.hpp. `node[i]` is the position of the
// i'th listed node.

template <int D>
inline constexpr double ring_scale = 2.0 / factorial(D + 1);

template <int D, int First = 0, class Nodes>
inline auto ring_term(const Nodes& node) {
  if constexpr (D == 2) {
    return wedge(node[0] - node[1]);
  } else if constexpr (D == 3) {
    return wedge(node[0] - node[1], node[2] - node[3]);
  } else {
    return wedge(node[First] - node[First + 1], node[First + 2] - node[First + 3],
                 node[First + 4] - node[First + 5]);
  }
}

/// Closed (base/lanes.hpp) and times ring_scale, this is the lead's share of the normal.
template <int D, class Nodes>
inline auto open_lead(const Nodes& node) {
  if constexpr (D == 2) {
    return node[0] - node[1];
  } else if constexpr (D == 4) {
    return ring_term<D>(node) + ring_term<D, 6>(node);
  } else {
    const auto first = node[0];
    const auto middle = node[3];
    return open_sum_of_wedges(node[2] - first, middle - node[1], node[4] - first, node[5] - middle);
  }
}

/// The same for an edge between quadrilaterals, with quad_scale. It lists the side opposite the
/// edge in the left one and in the right one. The edge itself stands in for a cell that is absent.
template <class Nodes>
inline auto open_quad_lead(const Nodes& node) {
  return (node[0] - node[2]) + (node[1] - node[3]);
}

inline constexpr double quad_scale = 1.0 / 4;

/// In 3D this triangle closes an open ring. Its nodes are j, k, the ring's first node and its last.
template <class Nodes>
inline auto closing_term(const Nodes& node) {
  const auto last = node[3];
  return wedge((node[0] - last) + (node[1] - last), node[2] - last) * (ring_scale<3> / 2);
}

/// An edge adds this times its normal's dot product with its own vector to the volume of each end.
template <int D>
inline constexpr double ring_share_scale = 0.5 / D;

/// In 2D, a node's volume is this times the doubled area of its ring, which has the same lead and
/// terms as the ring of an edge in 3D.
inline constexpr double area_scale = 1.0 / 6;

template <class Nodes>
inline auto area_term(const Nodes& node) {
  return open_dot(node[0] - node[1], wedge(node[2] - node[3]));
}

template <class Nodes>
inline auto area_lead(const Nodes& node) {
  const auto first = node[0];
  const auto middle = node[3];
  return open_dot(node[2] - first, wedge(middle - node[1])) +
         open_dot(node[4] - first, wedge(node[5] - middle));
}
