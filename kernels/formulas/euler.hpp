// The edge kernels of a solver for the Euler equations, written as <edgemetrics/scatter.hpp> asks.
// T is a pack of edges, a double or the counting scalar. A state is the density, the D components
// of the velocity and the pressure.
#pragma once

#include <array>

#include "edgemetrics/detail/scatter_pack.hpp"

namespace edgemetrics {
// Files with different instruction sets each get their own copy.
inline namespace EDGEMETRICS_PACK_SET {

template <class T, std::size_t Width>
using Row = std::array<T, Width>;
template <class T, std::size_t Width>
using AtEnds = std::array<Row<T, Width>, 2>;

inline constexpr double heat_ratio = 1.4;

template <std::size_t D, class T>
[[gnu::always_inline]] inline T dot_of(const Row<T, D>& a, const Row<T, D>& b) {
  T sum = a[0] * b[0];
  for (std::size_t axis = 1; axis < D; ++axis) sum += a[axis] * b[axis];
  return sum;
}

/// Two states at a face, and Roe's average between them.
template <std::size_t D, class T>
struct RoeAverage {
  struct Side {
    Row<T, D> u;
    T h, speed;  // the total enthalpy, and the velocity across the face
  };

  T area;
  Row<T, D> unit;
  Side left, right, mean;
  T density, per_sound;
  /// The size of the speed, and what the two acoustic waves add to it alike and oppositely.
  T convected, even, odd;

  [[gnu::always_inline]] RoeAverage(const AtEnds<T, D + 2>& state, const Row<T, D>& normal) {
    using scatter::abs, scatter::max, scatter::sqrt;
    area = sqrt(dot_of(normal, normal));
    const T per_area = 1.0 / max(area, T(1e-300));
    const T per_left = 1.0 / state[0][0], per_right = 1.0 / state[1][0];
    const T ratio = sqrt(state[1][0] * per_left);
    const T weight = 1.0 / (1.0 + ratio);
    for (std::size_t axis = 0; axis < D; ++axis) {
      unit[axis] = normal[axis] * per_area;
      left.u[axis] = state[0][1 + axis];
      right.u[axis] = state[1][1 + axis];
      mean.u[axis] = (left.u[axis] + ratio * right.u[axis]) * weight;
    }
    constexpr double to_enthalpy = heat_ratio / (heat_ratio - 1);
    left.h = to_enthalpy * state[0][D + 1] * per_left + 0.5 * dot_of(left.u, left.u);
    right.h = to_enthalpy * state[1][D + 1] * per_right + 0.5 * dot_of(right.u, right.u);
    mean.h = (left.h + ratio * right.h) * weight;
    density = ratio * state[0][0];
    const T sound = sqrt((heat_ratio - 1) * (mean.h - 0.5 * dot_of(mean.u, mean.u)));
    per_sound = 1.0 / sound;
    left.speed = dot_of(left.u, unit);
    right.speed = dot_of(right.u, unit);
    mean.speed = dot_of(mean.u, unit);
    const T ahead = abs(mean.speed + sound), behind = abs(mean.speed - sound);
    convected = abs(mean.speed);
    even = 0.5 * (ahead + behind) - convected;
    odd = 0.5 * (ahead - behind);
  }
};

/// Roe's flux through an area vector, without an entropy fix. Its dissipation is in the form that
/// needs no tangent vectors.
template <std::size_t D>
struct Roe {
  template <class T>
  [[gnu::always_inline]] void operator()(const AtEnds<T, D + 2>& state, const Row<T, D>& normal,
                                         Row<T, D + 2>& flux) const {
    const RoeAverage<D, T> roe(state, normal);
    const T p_left = state[0][D + 1], p_right = state[1][D + 1];
    const T pressure_jump = (p_right - p_left) * roe.per_sound;
    const T momentum_jump = roe.density * (roe.right.speed - roe.left.speed);
    const T along_state = (roe.even * pressure_jump + roe.odd * momentum_jump) * roe.per_sound;
    const T along_normal = roe.even * momentum_jump + roe.odd * pressure_jump;

    const T mass_left = state[0][0] * (roe.left.speed + roe.convected);
    const T mass_right = state[1][0] * (roe.right.speed - roe.convected);
    const T half_area = 0.5 * roe.area;
    flux[0] = half_area * (mass_left + mass_right - along_state);
    for (std::size_t axis = 0; axis < D; ++axis) {
      flux[1 + axis] = half_area * (mass_left * roe.left.u[axis] + mass_right * roe.right.u[axis] -
                                    along_state * roe.mean.u[axis] +
                                    (p_left + p_right - along_normal) * roe.unit[axis]);
    }
    flux[D + 1] = half_area * (mass_left * roe.left.h + mass_right * roe.right.h +
                               roe.convected * (p_right - p_left) - along_state * roe.mean.h -
                               along_normal * roe.mean.speed);
  }
};

/// That flux's derivatives by the conserved variables, with Roe's matrix held fixed, as the blocks
/// of each end's row: on the diagonal, and in the other end's column. A block goes column by
/// column.
///
/// Each of the three matrices in it is a multiple of the identity plus two outer products.
template <std::size_t D>
struct RoeJacobians {
  static constexpr std::size_t V = D + 2;

  template <class T>
  struct Factors {
    Row<T, V> state, normal;       // the columns (1, u, h) and (0, n, speed)
    Row<T, V> momentum, pressure;  // the derivatives of the momentum across the face, and of p

    /// The derivatives are scaled.
    [[gnu::always_inline]] Factors(const typename RoeAverage<D, T>::Side& side,
                                   const Row<T, D>& unit, const T& scale) {
      const T of_energy = (heat_ratio - 1) * scale;
      state[0] = 1.0, normal[0] = 0.0;
      momentum[0] = -side.speed * scale, pressure[0] = 0.5 * dot_of(side.u, side.u) * of_energy;
      for (std::size_t axis = 0; axis < D; ++axis) {
        state[1 + axis] = side.u[axis], normal[1 + axis] = unit[axis];
        momentum[1 + axis] = unit[axis] * scale, pressure[1 + axis] = -side.u[axis] * of_energy;
      }
      state[D + 1] = side.h, normal[D + 1] = side.speed;
      momentum[D + 1] = 0.0, pressure[D + 1] = of_energy;
    }

    [[gnu::always_inline]] T product(std::size_t row, const T& by_state, const T& by_normal) const {
      return row == 0 ? by_state : state[row] * by_state + normal[row] * by_normal;
    }
  };

  template <class T>
  [[gnu::always_inline]] void operator()(const AtEnds<T, V>& state, const Row<T, D>& normal,
                                         AtEnds<T, V * V>& diagonal,
                                         AtEnds<T, V * V>& off_diagonal) const {
    const RoeAverage<D, T> roe(state, normal);
    const T half_area = 0.5 * roe.area;
    const Factors<T> left(roe.left, roe.unit, half_area), right(roe.right, roe.unit, half_area),
        mean(roe.mean, roe.unit, half_area);
#pragma GCC unroll 5
    for (std::size_t column = 0; column < V; ++column) {
      const T pressure = mean.pressure[column] * roe.per_sound, momentum = mean.momentum[column];
      const T along_state = (roe.even * pressure + roe.odd * momentum) * roe.per_sound;
      const T along_normal = roe.even * momentum + roe.odd * pressure;
#pragma GCC unroll 5
      for (std::size_t row = 0; row < V; ++row) {
        const T dissipation = mean.product(row, along_state, along_normal);
        T by_left = left.product(row, left.momentum[column], left.pressure[column]) + dissipation;
        T by_right =
            right.product(row, right.momentum[column], right.pressure[column]) - dissipation;
        if (row == column) {
          by_left += (roe.left.speed + roe.convected) * half_area;
          by_right += (roe.right.speed - roe.convected) * half_area;
        }
        const std::size_t entry = column * V + row;
        diagonal[0][entry] = by_left, off_diagonal[0][entry] = by_right;
        diagonal[1][entry] = -by_right, off_diagonal[1][entry] = -by_left;
      }
    }
  }
};

/// Roe's flux between states that each node's gradient carries to the edge's midpoint.
template <std::size_t D>
struct ReconstructedRoe {
  template <class T>
  [[gnu::always_inline]] void operator()(const AtEnds<T, D + 2>& state,
                                         const AtEnds<T, (D + 2) * D>& gradients,
                                         const AtEnds<T, D>& points, const Row<T, D>& normal,
                                         Row<T, D + 2>& flux) const {
    Row<T, D> half;
    for (std::size_t axis = 0; axis < D; ++axis)
      half[axis] = 0.5 * (points[1][axis] - points[0][axis]);
    AtEnds<T, D + 2> middle;
    for (std::size_t i = 0; i < D + 2; ++i) {
      middle[0][i] = state[0][i];
      middle[1][i] = state[1][i];
      for (std::size_t axis = 0; axis < D; ++axis) {
        middle[0][i] += gradients[0][i * D + axis] * half[axis];
        middle[1][i] -= gradients[1][i * D + axis] * half[axis];
      }
    }
    Roe<D>{}(middle, normal, flux);
  }
};

/// What an edge adds to each node's gradients times its volume. Taken from differences, the sum
/// needs no boundary pass: a boundary face counts with its node's own value.
template <std::size_t D>
struct GreenGauss {
  template <class T>
  [[gnu::always_inline]] void operator()(const AtEnds<T, D + 2>& state, const Row<T, D>& normal,
                                         AtEnds<T, (D + 2) * D>& sums) const {
    for (std::size_t i = 0; i < D + 2; ++i) {
      const T half_jump = 0.5 * (state[1][i] - state[0][i]);
      for (std::size_t axis = 0; axis < D; ++axis)
        sums[0][i * D + axis] = sums[1][i * D + axis] = half_jump * normal[axis];
    }
  }
};

/// Each node meets the other's state.
template <std::size_t D>
struct NeighbourBounds {
  template <class T>
  [[gnu::always_inline]] void operator()(const AtEnds<T, D + 2>& state, AtEnds<T, D + 2>& least,
                                         AtEnds<T, D + 2>& most) const {
    for (std::size_t i = 0; i < D + 2; ++i) {
      least[0][i] = most[0][i] = state[1][i];
      least[1][i] = most[1][i] = state[0][i];
    }
  }
};

}  // namespace EDGEMETRICS_PACK_SET
}  // namespace edgemetrics
