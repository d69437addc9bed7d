// The SIMD half of RingPlan::apply.
#pragma once

#include "kernels/ring/part.hpp"

namespace edgemetrics {

struct RingCall {
  int dimension;
  std::span<const RingBlock> blocks;
  const double* points;
  double* normals;
  double* volumes;  // or null
  VolumeForm volume_form;
  bool streaming;
};

/// Blocks to compute; none ends the work.
struct RingTask {
  Range blocks;
  /// Where to leave their volume shares, RingPart::share_slots to a block. Null to add them.
  double* shares = nullptr;
};

/// Computes the tasks that `next` hands out. `parked` is as for add_shares.
double* run_ring_tasks(const RingCall& call, Callback<RingTask&> next, double* parked);

}  // namespace edgemetrics
