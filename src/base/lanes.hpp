// A point or an area vector in one SIMD register, for the ring kernel and its baselines alike. It
// uses the compiler's vector types, which follow the instruction set of whichever function they are
// inlined into.
#pragma once

#include "base/vec.hpp"

#define EDGEMETRICS_LANES [[gnu::always_inline]] inline

namespace edgemetrics {

template <int Count, bool Wide = true>
struct Doubles {
  using Register [[gnu::vector_size(Count * sizeof(double))]] = double;
  using InMemory [[gnu::vector_size(Count * sizeof(double)), gnu::aligned(8), gnu::may_alias]] =
      double;
};

/// Four doubles where registers hold two. Left to GCC's own splitting, hexahedra take four times as
/// long.
struct [[gnu::may_alias]] TwoPairs {
  Doubles<2>::InMemory low, high;

  EDGEMETRICS_LANES double operator[](int lane) const {
    return lane < 2 ? low[lane] : high[lane - 2];
  }
  EDGEMETRICS_LANES TwoPairs operator+(const TwoPairs& b) const {
    return {low + b.low, high + b.high};
  }
  EDGEMETRICS_LANES TwoPairs operator-(const TwoPairs& b) const {
    return {low - b.low, high - b.high};
  }
  EDGEMETRICS_LANES TwoPairs operator*(const TwoPairs& b) const {
    return {low * b.low, high * b.high};
  }
  EDGEMETRICS_LANES TwoPairs operator*(double factor) const {
    return {low * factor, high * factor};
  }
};

template <>
struct Doubles<4, false> {
  using Register = TwoPairs;
  using InMemory = TwoPairs;
};

/// Wide is false where a register holds only two doubles. With D = 3 there is a fourth lane, which
/// never reaches the other three. Count is 2 for the vectors of two items side by side.
///
/// GCC lays the type out for the instruction set under which it first meets it. So code under a
/// target pragma names its Target, or two files would disagree on one type.
template <int D, int Count = 1, bool Wide = true, long long Target = 0>
struct Lanes {
  static constexpr int axes = D, lanes = Count * (D == 2 ? 2 : 4);
  static constexpr bool in_pairs = !Wide && lanes == 4;
  using Register = typename Doubles<lanes, Wide>::Register;
  using InMemory = typename Doubles<lanes, Wide>::InMemory;
  Register at;

  EDGEMETRICS_LANES double operator[](int lane) const { return at[lane]; }
  EDGEMETRICS_LANES Lanes operator+(const Lanes& b) const { return {at + b.at}; }
  EDGEMETRICS_LANES Lanes operator-(const Lanes& b) const { return {at - b.at}; }
  EDGEMETRICS_LANES Lanes operator-() const { return {at * -1.0}; }
  EDGEMETRICS_LANES Lanes operator*(const Lanes& b) const { return {at * b.at}; }
  EDGEMETRICS_LANES Lanes operator*(double factor) const { return {at * factor}; }

  /// These two touch a double for every lane.
  EDGEMETRICS_LANES static Lanes load(const double* from) {
    return {*reinterpret_cast<const InMemory*>(from)};
  }
  EDGEMETRICS_LANES void store(double* to) const { *reinterpret_cast<InMemory*>(to) = at; }

  /// These two touch exactly D.
  EDGEMETRICS_LANES static Lanes load_exactly(const double* from) {
    if constexpr (D != 3) {
      return load(from);
    } else {
      return picked<0, 1, 2, 3>(Lanes<2>::load(from), Lanes<2>{{from[2], from[2]}});
    }
  }
  EDGEMETRICS_LANES void add_to(double* sum) const {
    if constexpr (D != 3) {
      (load(sum) + *this).store(sum);
    } else {
      Lanes<2>::picked<0, 1>(*this, *this).add_to(sum);
      sum[2] += at[2];
    }
  }

  /// Picks lanes by number, counting those of `a` and then those of `b`. GCC 11 lacks the built-in.
  template <int... Source, class Other>
  EDGEMETRICS_LANES static Lanes picked(const Other& a, const Other& b) {
#if __has_builtin(__builtin_shufflevector)
    if constexpr (!in_pairs && !Other::in_pairs)
      return {__builtin_shufflevector(a.at, b.at, Source...)};
#endif
    if constexpr (in_pairs) {
      const double all[] = {(Source < Other::lanes ? a : b)[Source % Other::lanes]...};
      return {{Doubles<2>::Register{all[0], all[1]}, Doubles<2>::Register{all[2], all[3]}}};
    } else {
      return {Register{(Source < Other::lanes ? a : b)[Source % Other::lanes]...}};
    }
  }

  /// Lane i of each vector in the result is its lane Source[i].
  template <int... Source>
  EDGEMETRICS_LANES Lanes permuted() const {
    if constexpr (Count == 1) {
      return picked<Source...>(*this, *this);
    } else {
      return picked<Source..., (Source + lanes / 2)...>(*this, *this);
    }
  }
};

template <class Vector, int D>
concept InLanes = Vector::axes == D;

inline constexpr double alternating_signs[] = {1, -1, 1, -1, 1, -1, 1, -1};

template <InLanes<2> Vector>
EDGEMETRICS_LANES Vector wedge(const Vector& a) {
  return a.template permuted<1, 0>() * Vector::load(alternating_signs);
}

template <InLanes<3> Vector>
EDGEMETRICS_LANES Vector rotated(const Vector& a) {
  return a.template permuted<1, 2, 0, 3>();
}

// An open wedge lacks its last step, which is linear and so can wait until many have been added.

template <InLanes<3> Vector>
EDGEMETRICS_LANES Vector open_wedge(const Vector& a, const Vector& b) {
  return a * rotated(b) - rotated(a) * b;
}

/// Adds the wedge as one chain of multiply-adds.
template <InLanes<3> Vector>
EDGEMETRICS_LANES Vector plus_open_wedge(const Vector& sum, const Vector& a, const Vector& b) {
  return sum + a * rotated(b) - rotated(a) * b;
}

template <class Vector>
EDGEMETRICS_LANES Vector closed(const Vector& open) {
  if constexpr (Vector::axes == 2) {
    return wedge(open);
  } else if constexpr (Vector::axes == 3) {
    return rotated(open);
  } else {
    return open;
  }
}

/// Undoes that step.
template <InLanes<3> Vector>
EDGEMETRICS_LANES Vector opened(const Vector& a) {
  return a.template permuted<2, 0, 1, 3>();
}

template <InLanes<3> Vector>
EDGEMETRICS_LANES Vector wedge(const Vector& a, const Vector& b) {
  return closed(open_wedge(a, b));
}

template <InLanes<3> Vector>
EDGEMETRICS_LANES Vector open_sum_of_wedges(const Vector& a, const Vector& b, const Vector& c,
                                            const Vector& d) {
  return plus_open_wedge(open_wedge(a, b), c, d);
}

template <InLanes<3> Vector>
EDGEMETRICS_LANES Vector sum_of_wedges(const Vector& a, const Vector& b, const Vector& c,
                                       const Vector& d) {
  return closed(open_sum_of_wedges(a, b, c, d));
}

/// Lane i is the determinant of the three other axes, which the permutations list in order.
template <InLanes<4> Vector>
EDGEMETRICS_LANES Vector wedge(const Vector& a, const Vector& b, const Vector& c) {
  const auto b1 = b.template permuted<1, 0, 0, 0>(), b2 = b.template permuted<2, 2, 1, 1>(),
             b3 = b.template permuted<3, 3, 3, 2>();
  const auto c1 = c.template permuted<1, 0, 0, 0>(), c2 = c.template permuted<2, 2, 1, 1>(),
             c3 = c.template permuted<3, 3, 3, 2>();
  return (a.template permuted<1, 0, 0, 0>() * (b2 * c3 - b3 * c2) -
          a.template permuted<2, 2, 1, 1>() * (b1 * c3 - b3 * c1) +
          a.template permuted<3, 3, 3, 2>() * (b1 * c2 - b2 * c1)) *
         Vector::load(alternating_signs);
}

/// A dot product whose lanes are yet to be summed.
template <int D, int Count, bool Wide, long long Target>
EDGEMETRICS_LANES auto open_dot(const Lanes<D, Count, Wide, Target>& a,
                                const Lanes<D, Count, Wide, Target>& b) {
  return a * b;
}

template <int D, bool Wide, long long Target>
inline double sum_of_lanes(const Lanes<D, 1, Wide, Target>& open) {
  double sum = open[0];
  unrolled<D - 1>([&](int i) { sum += open[i + 1]; });
  return sum;
}

template <int D, bool Wide, long long Target>
inline double dot(const Lanes<D, 1, Wide, Target>& a, const Lanes<D, 1, Wide, Target>& b) {
  return sum_of_lanes(a * b);
}

/// Gives a vector the direction of an edge without a branch. It stands for a choice between adding
/// and subtracting, so the counting scalar overloads it as free.
template <int D, bool Wide, long long Target>
inline auto directed(const Lanes<D, 1, Wide, Target>& vector, bool forward) {
  static constexpr std::array<double, 2> signs{-1.0, 1.0};
  return vector * signs[forward ? 1 : 0];
}

}  // namespace edgemetrics
