// Small vectors, generic in dimension and scalar so that operations can be counted.
#pragma once

#include <array>
#include <cstddef>

#include "edgemetrics/detail/unrolled.hpp"

namespace edgemetrics {

using detail::unrolled;

template <int D, class T = double>
struct Vec {
  std::array<T, D> at;

  T& operator[](int axis) { return at[axis]; }
  const T& operator[](int axis) const { return at[axis]; }

  template <class Component>
  static Vec of(const Component& component) {
    return [&]<int... I>(std::integer_sequence<int, I...>) { return Vec{{component(I)...}}; }
    (std::make_integer_sequence<int, D>{});
  }
  friend Vec operator+(const Vec& a, const Vec& b) {
    return of([&](int i) { return a[i] + b[i]; });
  }
  friend Vec operator-(const Vec& a, const Vec& b) {
    return of([&](int i) { return a[i] - b[i]; });
  }
  friend Vec operator-(const Vec& a) {
    return of([&](int i) { return -a[i]; });
  }
  friend Vec operator*(const Vec& a, const T& factor) {
    return of([&](int i) { return a[i] * factor; });
  }
  friend T dot(const Vec& a, const Vec& b) {
    T sum = a[0] * b[0];
    unrolled<D - 1>([&](int i) { sum = sum + a[i + 1] * b[i + 1]; });
    return sum;
  }
};

/// Row `row` of a table with D columns.
template <int D, class T>
inline Vec<D, T> row_of(const T* table, std::size_t row) {
  const T* const start = table + row * D;
  return Vec<D, T>::of([&](int i) { return start[i]; });
}

template <int D, class T>
inline void set_row(T* table, std::size_t row, const Vec<D, T>& value) {
  T* const start = table + row * D;
  unrolled<D>([&](int i) { start[i] = value[i]; });
}

// The cross product of D - 1 vectors, signed so that dot(v, wedge(a, ...)) = det(v, a, ...).

template <class T>
inline Vec<2, T> wedge(const Vec<2, T>& a) {
  return {{a[1], -a[0]}};
}

template <class T>
inline Vec<3, T> wedge(const Vec<3, T>& a, const Vec<3, T>& b) {
  return {{a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]}};
}

template <class T>
inline Vec<4, T> wedge(const Vec<4, T>& a, const Vec<4, T>& b, const Vec<4, T>& c) {
  const auto minor = [&](int i, int j) { return b[i] * c[j] - b[j] * c[i]; };
  const T xy = minor(0, 1), xz = minor(0, 2), xw = minor(0, 3);
  const T yz = minor(1, 2), yw = minor(1, 3), zw = minor(2, 3);
  return {{a[1] * zw - a[2] * yw + a[3] * yz, a[2] * xw - a[0] * zw - a[3] * xz,
           a[0] * yw - a[1] * xw + a[3] * xy, a[1] * xz - a[0] * yz - a[2] * xy}};
}

/// SIMD types overload this, to share work between the two.
template <class T>
inline Vec<3, T> sum_of_wedges(const Vec<3, T>& a, const Vec<3, T>& b, const Vec<3, T>& c,
                               const Vec<3, T>& d) {
  return wedge(a, b) + wedge(c, d);
}

/// wedge(factor(0), ..., factor(D - 2)).
template <int D, class Factor>
inline auto wedge_of(const Factor& factor) {
  return [&]<int... I>(std::integer_sequence<int, I...>) { return wedge(factor(I)...); }
  (std::make_integer_sequence<int, D - 1>{});
}

}  // namespace edgemetrics
