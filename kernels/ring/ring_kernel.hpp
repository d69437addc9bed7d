// The SIMD half of RingPlan::apply.
#pragma once

#include <optional>

#include "kernels/ring/part.hpp"

namespace edgemetrics {

struct Motion;

struct RingCall {
  int dimension;
  std::span<const RingBlock> blocks;
  const double* points;
  double* normals;
  double* volumes;  // or null
  VolumeForm volume_form;
  bool streaming;
  bool fresh_in_groups;            // each fresh node is the first of a group
  std::size_t window_doubles;      // that the blocks use
  const Motion* motion = nullptr;  // to sweep, in place of the metrics
};

/// A run of blocks, and not an empty one.
struct RingTask {
  Range blocks;
  /// Unless it goes on from the thread's last task, the window is cleared and gets these cells.
  std::optional<std::span<const CellRun>> replay;
  double* shares_to_leave = nullptr;  // null to add them to the volumes
};

using RunBlocks = Callback<const RingTask&>;

/// Hands `work` the means to run blocks on this thread. `parked` is as for add_shares.
double* with_block_runner(const RingCall& call, double* parked, Callback<RunBlocks> work);

}  // namespace edgemetrics
