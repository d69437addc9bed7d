// A point or an open wedge in 3D, where a register holds fewer than four doubles. Turning a vector
// is then as dear as multiplying it, so x and y stay together, and a point has z twice. An open
// wedge (lane_wedges-inl.hpp) is
//
//   (a_x b_z - a_z b_x,  a_y b_z - a_z b_y,  a_x b_y,  a_y b_x)
//
// in five steps and not ten. Closing it takes two more, so this pays only in a sum of wedges.
#if defined(EDGEMETRICS_RING_SPLIT) == defined(HWY_TARGET_TOGGLE)
#ifdef EDGEMETRICS_RING_SPLIT
#undef EDGEMETRICS_RING_SPLIT
#else
#define EDGEMETRICS_RING_SPLIT
#endif

#include "kernels/ring/formulas-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace edgemetrics::HWY_NAMESPACE {

struct Split {
  static constexpr int axes = 3;
  /// The compiler's type, so that Highway's scalar target has pairs too.
  using Pair = double __attribute__((vector_size(16)));
  Pair low, high;

  /// A row of the window, which is aligned.
  static HWY_INLINE Split load(const double* row) {
    return {reinterpret_cast<const Pair*>(row)[0], reinterpret_cast<const Pair*>(row)[1]};
  }
  static HWY_INLINE Split load_apart(const double* row, const double* /*second*/) {
    return load(row);
  }

  HWY_INLINE void store(double* row) const {
    reinterpret_cast<Pair*>(row)[0] = low;
    reinterpret_cast<Pair*>(row)[1] = high;
  }

  HWY_INLINE Split single(int /*which*/) const { return *this; }
};

HWY_INLINE Split operator+(const Split& a, const Split& b) {
  return {a.low + b.low, a.high + b.high};
}

HWY_INLINE Split operator-(const Split& a, const Split& b) {
  return {a.low - b.low, a.high - b.high};
}

/// By a double, or a pair of equal ones.
template <class Factor>
HWY_INLINE Split operator*(const Split& a, Factor factor) {
  return {a.low * factor, a.high * factor};
}

HWY_INLINE Split open_wedge(const Split& a, const Split& b) {
  return {a.low * b.high - a.high * b.low, a.low * Split::Pair{b.low[1], b.low[0]}};
}

HWY_INLINE Split plus_open_wedge(const Split& sum, const Split& a, const Split& b) {
  return sum + open_wedge(a, b);
}

HWY_INLINE Split open_sum_of_wedges(const Split& a, const Split& b, const Split& c,
                                    const Split& d) {
  return open_wedge(a, b) + open_wedge(c, d);
}

template <int D>
inline constexpr bool splits = D == 3 && Packed<D>::registers > 1;

/// The type in which wedges are summed, and that of their factors.
template <int D, int Count = side_by_side<D>>
using Summand = std::conditional_t<splits<D>, Split, Packed<D, Count>>;

/// Reads the second point only if the vector has room for it.
template <class Vector>
HWY_INLINE Vector points_at(const double* first, const double* second) {
  if constexpr (std::is_same_v<Vector, Split>) {
    Split::Pair z{first[2], first[2]};
#if HWY_ARCH_X86_64
    asm("" : "+x"(z));  // or GCC computes on one z, and doubles it again for each wedge
#endif
    return {Split::Pair{first[0], first[1]}, z};
  } else {
    return Vector::load_apart(first, second);
  }
}

template <class Vector>
HWY_INLINE auto closed_times(const Vector& open, double scale) {
  if constexpr (std::is_same_v<Vector, Split>) {
    using Pair = Split::Pair;
    alignas(Split) double normal[4];
    Split{Pair{open.low[1], open.low[0]} * Pair{scale, -scale},
          (open.high - Pair{open.high[1], open.high[1]}) * scale}
        .store(normal);
    return Packed<3>::load(normal);
  } else {
    return closed(open) * scale;
  }
}

/// Reads exactly three doubles.
template <class Vector>
HWY_INLINE Vector opened_at(const double* normal) {
  if constexpr (std::is_same_v<Vector, Split>) {
    return {Split::Pair{-normal[1], normal[0]}, Split::Pair{normal[2], 0}};
  } else {
    return opened(Vector::load_exactly(normal));
  }
}

}  // namespace edgemetrics::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
