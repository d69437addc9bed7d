// The SIMD half of RingPlan::sweep.
#pragma once

#include "kernels/ring/ring_kernel.hpp"

namespace edgemetrics {

struct Motion {
  const double* before;
  const double* after;
  const Index* edges;  // the pairs of nodes, in the order and direction of the results
  Index base;          // that those count from
  double* swept;       // per edge
};

/// As with_block_runner, for a call that has a motion.
void with_block_sweeper(const RingCall& call, Callback<RunBlocks> work);

}  // namespace edgemetrics
