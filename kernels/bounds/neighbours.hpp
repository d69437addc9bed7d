// The least and the most of each variable over a node and its neighbours, which a limiter needs:
//
//   least = most = q
//   for each edge j -> k:
//     least[j] = min(least[j], q[k])     most[j] = max(most[j], q[k])
//     least[k] = min(least[k], q[j])     most[k] = max(most[k], q[j])
#pragma once

#include "kernels/common/euler_flow.hpp"
#include "kernels/common/jobs/kernel_rows.hpp"

namespace edgemetrics {
namespace output {

inline constexpr Output<> least{"least", Per::node, one_state};
inline constexpr Output<> most{"most", Per::node, one_state};

}  // namespace output

// Files with different instruction sets each get their own copy.
inline namespace EDGEMETRICS_PACK_SET {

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
