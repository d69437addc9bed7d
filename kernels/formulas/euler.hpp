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

/// Roe's flux through an area vector, without an entropy fix. Its dissipation is in the form that
/// needs no tangent vectors.
template <std::size_t D>
struct Roe {
  template <class T>
  [[gnu::always_inline]] void operator()(const AtEnds<T, D + 2>& state, const Row<T, D>& normal,
                                         Row<T, D + 2>& flux) const {
    using scatter::abs, scatter::max, scatter::sqrt;
    const auto& [left, right] = state;
    const auto dot = [](const auto& a, const auto& b) {
      T sum = a[0] * b[0];
      for (std::size_t axis = 1; axis < D; ++axis) sum += a[axis] * b[axis];
      return sum;
    };
    const T area = sqrt(dot(normal, normal));
    const T per_area = 1.0 / max(area, T(1e-300));
    const T per_left = 1.0 / left[0], per_right = 1.0 / right[0];
    const T ratio = sqrt(right[0] * per_left);
    const T weight = 1.0 / (1.0 + ratio);
    Row<T, D> unit, u_left, u_right, u;
    for (std::size_t axis = 0; axis < D; ++axis) {
      unit[axis] = normal[axis] * per_area;
      u_left[axis] = left[1 + axis];
      u_right[axis] = right[1 + axis];
      u[axis] = (u_left[axis] + ratio * u_right[axis]) * weight;
    }
    const T p_left = left[D + 1], p_right = right[D + 1];
    constexpr double to_enthalpy = heat_ratio / (heat_ratio - 1);
    const T h_left = to_enthalpy * p_left * per_left + 0.5 * dot(u_left, u_left);
    const T h_right = to_enthalpy * p_right * per_right + 0.5 * dot(u_right, u_right);
    const T h = (h_left + ratio * h_right) * weight;
    const T sound = sqrt((heat_ratio - 1) * (h - 0.5 * dot(u, u)));
    const T per_sound = 1.0 / sound;

    const T speed_left = dot(u_left, unit), speed_right = dot(u_right, unit), speed = dot(u, unit);
    const T convected = abs(speed), ahead = abs(speed + sound), behind = abs(speed - sound);
    const T even = 0.5 * (ahead + behind) - convected, odd = 0.5 * (ahead - behind);
    const T pressure_jump = (p_right - p_left) * per_sound;
    const T momentum_jump = ratio * left[0] * (speed_right - speed_left);
    const T along_state = (even * pressure_jump + odd * momentum_jump) * per_sound;
    const T along_normal = even * momentum_jump + odd * pressure_jump;

    const T mass_left = left[0] * (speed_left + convected);
    const T mass_right = right[0] * (speed_right - convected);
    const T half_area = 0.5 * area;
    flux[0] = half_area * (mass_left + mass_right - along_state);
    for (std::size_t axis = 0; axis < D; ++axis) {
      flux[1 + axis] =
          half_area * (mass_left * u_left[axis] + mass_right * u_right[axis] -
                       along_state * u[axis] + (p_left + p_right - along_normal) * unit[axis]);
    }
    flux[D + 1] =
        half_area * (mass_left * h_left + mass_right * h_right + convected * (p_right - p_left) -
                     along_state * h - along_normal * speed);
  }
};

/// The same between states that each node's gradient carries to the edge's midpoint.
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
