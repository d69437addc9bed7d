// A point or area vector in one SIMD register, so that the baselines hold their data as the ring
// kernel does. It uses the compiler's vector types: unlike Highway's, they follow the instruction
// set of whichever function they are inlined into (instruction_set.hpp).
#pragma once

#include <cstring>

#include "base/vec.hpp"

namespace edgemetrics {

using TwoDoubles = double __attribute__((vector_size(16)));
using FourDoubles = double __attribute__((vector_size(32)));

/// The lanes of `a` and then of `b`, picked by number. GCC 11 lacks the built-in.
template <class Result, int... Source, class Vector>
[[gnu::always_inline]] inline Result shuffled(const Vector& a, const Vector& b) {
#if __has_builtin(__builtin_shufflevector)
  return __builtin_shufflevector(a, b, Source...);
#else
  constexpr int size = sizeof(Vector) / sizeof(double);
  return Result{(Source < size ? a : b)[Source % size]...};
#endif
}

template <int D>
struct Lanes {
  static constexpr int axes = D;
  std::conditional_t<D == 2, TwoDoubles, FourDoubles> at;

  double operator[](int axis) const { return at[axis]; }
  friend Lanes operator+(const Lanes& a, const Lanes& b) { return {a.at + b.at}; }
  friend Lanes operator-(const Lanes& a, const Lanes& b) { return {a.at - b.at}; }
  friend Lanes operator-(const Lanes& a) { return {-a.at}; }
  friend Lanes operator*(const Lanes& a, const Lanes& b) { return {a.at * b.at}; }
  friend Lanes operator*(const Lanes& a, double factor) { return {a.at * factor}; }

  /// Reads exactly D doubles. In 3D the fourth lane repeats the third and is never used.
  static Lanes load(const double* from) {
    Lanes value;
    if constexpr (D == 3) {
      const TwoDoubles low = Lanes<2>::load(from).at;
      value.at = shuffled<FourDoubles, 0, 1, 2, 3>(low, TwoDoubles{from[2], from[2]});
    } else {
      std::memcpy(&value.at, from, sizeof value.at);
    }
    return value;
  }

  void add_to(double* sum) const {
    if constexpr (D == 3) {
      Lanes<2>{shuffled<TwoDoubles, 0, 1>(at, at)}.add_to(sum);
      sum[2] += at[2];
    } else {
      const Lanes total = load(sum) + *this;
      std::memcpy(sum, &total.at, sizeof total.at);
    }
  }

  template <int... Source>
  Lanes permuted() const {
    return {shuffled<decltype(at), Source...>(at, at)};
  }
};

#include "base/lane_wedges-inl.hpp"

/// A dot product whose lanes are yet to be summed.
template <int D>
inline Lanes<D> open_dot(const Lanes<D>& a, const Lanes<D>& b) {
  return a * b;
}

template <int D>
inline double sum_of_lanes(const Lanes<D>& open) {
  double sum = open[0];
  unrolled<D - 1>([&](int i) { sum += open[i + 1]; });
  return sum;
}

template <int D>
inline double dot(const Lanes<D>& a, const Lanes<D>& b) {
  return sum_of_lanes(a * b);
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
