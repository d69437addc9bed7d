// Wedge products of vectors that are held in SIMD lanes, for the cell loops and the ring kernels.
// There is no include guard and no namespace: each SIMD target includes this inside its own.

/// Such a vector has -, +, * by lanes, load and permuted.
template <class Vector, int D>
concept InLanes = Vector::axes == D;

inline constexpr double alternating_signs[] = {1, -1, 1, -1, 1, -1, 1, -1};

template <InLanes<2> Vector>
[[gnu::always_inline]] inline Vector wedge(const Vector& a) {
  return a.template permuted<1, 0>() * Vector::load(alternating_signs);
}

template <InLanes<3> Vector>
[[gnu::always_inline]] inline Vector turned(const Vector& a) {
  return a.template permuted<1, 2, 0, 3>();
}

// An open wedge lacks its last step, which is linear and so can wait until many have been added.

template <InLanes<3> Vector>
[[gnu::always_inline]] inline Vector open_wedge(const Vector& a, const Vector& b) {
  return a * turned(b) - turned(a) * b;
}

/// As one chain of multiply-adds.
template <InLanes<3> Vector>
[[gnu::always_inline]] inline Vector plus_open_wedge(const Vector& sum, const Vector& a,
                                                     const Vector& b) {
  return sum + a * turned(b) - turned(a) * b;
}

template <class Vector>
[[gnu::always_inline]] inline Vector closed(const Vector& open) {
  if constexpr (Vector::axes == 2) {
    return wedge(open);
  } else if constexpr (Vector::axes == 3) {
    return turned(open);
  } else {
    return open;
  }
}

/// Undoes that step.
template <InLanes<3> Vector>
[[gnu::always_inline]] inline Vector opened(const Vector& a) {
  return a.template permuted<2, 0, 1, 3>();
}

template <InLanes<3> Vector>
[[gnu::always_inline]] inline Vector wedge(const Vector& a, const Vector& b) {
  return closed(open_wedge(a, b));
}

template <InLanes<3> Vector>
[[gnu::always_inline]] inline Vector open_sum_of_wedges(const Vector& a, const Vector& b,
                                                        const Vector& c, const Vector& d) {
  return plus_open_wedge(open_wedge(a, b), c, d);
}

template <InLanes<3> Vector>
[[gnu::always_inline]] inline Vector sum_of_wedges(const Vector& a, const Vector& b,
                                                   const Vector& c, const Vector& d) {
  return closed(open_sum_of_wedges(a, b, c, d));
}

/// Lane i is the determinant of the three other axes, which the permutations list in order.
template <InLanes<4> Vector>
[[gnu::always_inline]] inline Vector wedge(const Vector& a, const Vector& b, const Vector& c) {
  const auto b1 = b.template permuted<1, 0, 0, 0>(), b2 = b.template permuted<2, 2, 1, 1>(),
             b3 = b.template permuted<3, 3, 3, 2>();
  const auto c1 = c.template permuted<1, 0, 0, 0>(), c2 = c.template permuted<2, 2, 1, 1>(),
             c3 = c.template permuted<3, 3, 3, 2>();
  return (a.template permuted<1, 0, 0, 0>() * (b2 * c3 - b3 * c2) -
          a.template permuted<2, 2, 1, 1>() * (b1 * c3 - b3 * c1) +
          a.template permuted<3, 3, 3, 2>() * (b1 * c2 - b2 * c1)) *
         Vector::load(alternating_signs);
}
