// The Green-Gauss gradient of each variable of the state:
//
//   g = 0
//   for each edge j -> k:
//     g[j] += (q[k] - q[j]) n[j -> k] / 2
//     g[k] += (q[k] - q[j]) n[j -> k] / 2
//   g /= V
#pragma once

#include "kernels/common/euler_flow.hpp"
#include "kernels/common/jobs/kernel_rows.hpp"

namespace edgemetrics {
namespace output {

inline constexpr Output<> state_gradients{"gradients", Per::node, one_state_gradient};

}  // namespace output

// Files with different instruction sets each get their own copy.
inline namespace EDGEMETRICS_PACK_SET {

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

}  // namespace EDGEMETRICS_PACK_SET
}  // namespace edgemetrics
