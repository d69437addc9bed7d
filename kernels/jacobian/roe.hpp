// The Jacobians of the first-order Roe residual, for an implicit solver:
//
//   A[j, j] = 0 for each node j
//   for each edge j -> k, with the flux f:
//     A[j, j] += df/dq[j]     A[j, k] = df/dq[k]
//     A[k, k] -= df/dq[k]     A[k, j] = -df/dq[j]
//
// The diagonal blocks are double. The others are float, in block-sparse rows.
#pragma once

#include "kernels/jacobian/fields.hpp"
#include "kernels/residual/roe.hpp"

namespace edgemetrics {
// Files with different instruction sets each get their own copy.
inline namespace EDGEMETRICS_PACK_SET {

/// The derivatives of Roe's flux by the conserved variables, with Roe's matrix held fixed, as the
/// blocks of each end's row: on the diagonal, and in the other end's column. A block goes column by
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

}  // namespace EDGEMETRICS_PACK_SET
}  // namespace edgemetrics
