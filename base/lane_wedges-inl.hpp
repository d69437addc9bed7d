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

template <InLanes<3> Vector>
[[gnu::always_inline]] inline Vector wedge(const Vector& a, const Vector& b) {
  return turned(a * turned(b) - turned(a) * b);
}

/// wedge(a, b) + wedge(c, d), as one chain of multiply-adds and one last turn.
template <InLanes<3> Vector>
[[gnu::always_inline]] inline Vector sum_of_wedges(const Vector& a, const Vector& b,
                                                   const Vector& c, const Vector& d) {
  return turned(a * turned(b) - turned(a) * b + c * turned(d) - turned(c) * d);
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
