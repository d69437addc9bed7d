// The residual of the Euler equations with Roe's flux, as a second-order solver computes it:
//
//   R = 0
//   for each edge j -> k:
//     left = q[j] + grad q[j] . (x[k] - x[j]) / 2
//     right = q[k] - grad q[k] . (x[k] - x[j]) / 2
//     f = Roe's flux between left and right through n[j -> k]
//     R[j] += f
//     R[k] -= f
#pragma once

#include "kernels/common/euler_flow.hpp"
#include "kernels/common/jobs/kernel_rows.hpp"

namespace edgemetrics {
namespace output {

inline constexpr Output<> euler_residual{"Euler residual", Per::node, one_state};

}  // namespace output

// Files with different instruction sets each get their own copy.
inline namespace EDGEMETRICS_PACK_SET {

inline constexpr double heat_ratio = 1.4;

/// Harten's entropy fix rounds off the size of an acoustic wave's speed, below this share of the
/// speed of sound.
enum class EntropyFix { none, harten };
inline constexpr double entropy_fix_width = 0.2;

/// Two states at a face, and Roe's average between them.
template <std::size_t D, class T, EntropyFix Fix = EntropyFix::none>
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
    T ahead = abs(mean.speed + sound), behind = abs(mean.speed - sound);
    if constexpr (Fix == EntropyFix::harten) {
      const T width = entropy_fix_width * sound, curvature = 0.5 / entropy_fix_width * per_sound;
      const T ahead_gap = max(width - ahead, T(0.0)), behind_gap = max(width - behind, T(0.0));
      ahead += ahead_gap * ahead_gap * curvature;
      behind += behind_gap * behind_gap * curvature;
    }
    convected = abs(mean.speed);
    even = 0.5 * (ahead + behind) - convected;
    odd = 0.5 * (ahead - behind);
  }
};

/// Roe's flux through an area vector. Its dissipation is in the form that needs no tangent vectors.
template <std::size_t D, EntropyFix Fix = EntropyFix::none>
struct Roe {
  template <class T>
  [[gnu::always_inline]] void operator()(const AtEnds<T, D + 2>& state, const Row<T, D>& normal,
                                         Row<T, D + 2>& flux) const {
    const RoeAverage<D, T, Fix> roe(state, normal);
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

}  // namespace EDGEMETRICS_PACK_SET
}  // namespace edgemetrics
