// A point or area vector in one SIMD register, so that the baselines hold their data as the ring
// kernel does. It uses the compiler's vector types: unlike Highway's, they follow the instruction
// set of whichever function they are inlined into (instruction_set.hpp).
#pragma once

#include <cstring>

#include "base/vec.hpp"

namespace edgemetrics {

using TwoDoubles = double __attribute__((vector_size(16)));
using FourDoubles = double __attribute__((vector_size(32)));

template <int D>
struct Lanes {
  std::conditional_t<D == 2, TwoDoubles, FourDoubles> at;

  double operator[](int axis) const { return at[axis]; }
  friend Lanes operator+(const Lanes& a, const Lanes& b) { return {a.at + b.at}; }
  friend Lanes operator-(const Lanes& a, const Lanes& b) { return {a.at - b.at}; }
  friend Lanes operator-(const Lanes& a) { return {-a.at}; }
  friend Lanes operator*(const Lanes& a, double factor) { return {a.at * factor}; }

  /// Reads exactly D doubles. In 3D the fourth lane repeats the third and is never used.
  static Lanes load(const double* from) {
    Lanes value;
    if constexpr (D == 3) {
      const TwoDoubles low = Lanes<2>::load(from).at;
      value.at = __builtin_shufflevector(low, TwoDoubles{from[2], from[2]}, 0, 1, 2, 3);
    } else {
      std::memcpy(&value.at, from, sizeof value.at);
    }
    return value;
  }

  void add_to(double* sum) const {
    if constexpr (D == 3) {
      Lanes<2>{__builtin_shufflevector(at, at, 0, 1)}.add_to(sum);
      sum[2] += at[2];
    } else {
      const Lanes total = load(sum) + *this;
      std::memcpy(sum, &total.at, sizeof total.at);
    }
  }

  template <int... Source>
  Lanes permuted() const {
    return {__builtin_shufflevector(at, at, Source...)};
  }
};

inline Lanes<2> wedge(const Lanes<2>& a) { return {a.permuted<1, 0>().at * TwoDoubles{1, -1}}; }

inline Lanes<3> turned(const Lanes<3>& a) { return a.permuted<1, 2, 0, 3>(); }

inline Lanes<3> wedge(const Lanes<3>& a, const Lanes<3>& b) {
  return turned({a.at * turned(b).at - turned(a).at * b.at});
}

inline Lanes<3> sum_of_wedges(const Lanes<3>& a, const Lanes<3>& b, const Lanes<3>& c,
                              const Lanes<3>& d) {
  return turned(
      {a.at * turned(b).at - turned(a).at * b.at + c.at * turned(d).at - turned(c).at * d.at});
}

/// Lane i is the determinant of the three other axes, which the permutations list in order.
inline Lanes<4> wedge(const Lanes<4>& a, const Lanes<4>& b, const Lanes<4>& c) {
  const auto others = [](const Lanes<4>& v) {
    return std::array{v.permuted<1, 0, 0, 0>(), v.permuted<2, 2, 1, 1>(), v.permuted<3, 3, 3, 2>()};
  };
  const auto p = others(a), q = others(b), r = others(c);
  return {(p[0].at * (q[1].at * r[2].at - q[2].at * r[1].at) -
           p[1].at * (q[0].at * r[2].at - q[2].at * r[0].at) +
           p[2].at * (q[0].at * r[1].at - q[1].at * r[0].at)) *
          FourDoubles{1, -1, 1, -1}};
}

template <int D>
inline double dot(const Lanes<D>& a, const Lanes<D>& b) {
  const auto product = a.at * b.at;
  double sum = product[0];
  unrolled<D - 1>([&](int i) { sum += product[i + 1]; });
  return sum;
}

/// Gives a vector the direction of an edge without a branch. It stands for a choice between adding
/// and subtracting, so the counting scalar overloads it as free.
template <int D>
inline Lanes<D> directed(const Lanes<D>& vector, bool forward) {
  static constexpr std::array<double, 2> signs{-1.0, 1.0};
  return vector * signs[forward ? 1 : 0];
}

/// Lanes for double; for the counting scalar, a plain vector.
template <int D, class T>
using Point = std::conditional_t<std::is_same_v<T, double>, Lanes<D>, Vec<D, T>>;

template <int D, class T>
inline Point<D, T> point_of(const T* points, std::size_t node) {
  if constexpr (std::is_same_v<T, double>) {
    return Lanes<D>::load(points + node * D);
  } else {
    return row_of<D>(points, node);
  }
}

}  // namespace edgemetrics
