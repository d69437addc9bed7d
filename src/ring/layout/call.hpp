// What the schedule hands to the two kernels.
#pragma once

#include <optional>

#include "base/parallel.hpp"
#include "ring/layout/block.hpp"

namespace edgemetrics {

struct Motion {
  const double *before, *after;
  const Index* edges;  // the pairs of nodes, in the order and direction of the results
  Index base;          // that those count from
  double* swept;       // per edge
};

struct RingCall {
  int dimension;
  std::span<const RingBlock> blocks;
  const double* points;
  double* normals;
  double* volumes;  // or null
  VolumeForm volume_form;
  bool streaming;
  bool cold_in_groups;             // each cold node is the first of a group
  std::size_t window_doubles;      // that the blocks use
  const Motion* motion = nullptr;  // for swept volumes, in place of the metrics

  const RingBlock& block_or_last(std::size_t number) const {
    return blocks[std::min(number, blocks.size() - 1)];
  }
};

/// A run of blocks, and not an empty one.
struct RingTask {
  Range blocks;
  /// Unless it goes on from the thread's last task, the window is cleared and gets these cells.
  std::optional<std::span<const CellRun>> replay;
  double* shares_to_leave = nullptr;  // null to add them to the volumes
};

using RunBlocks = Callback<const RingTask&>;

/// Each hands `work` the means to run blocks on this thread. `parked` is as for add_shares.
double* with_block_runner(const RingCall& call, double* parked, Callback<RunBlocks> work);
void with_swept_runner(const RingCall& call, Callback<RunBlocks> work);

/// Adds a block's shares to the volumes. Where `parked` is not null, those that are flagged go
/// there instead; returns the end of those.
double* add_shares(const RingBlock& block, const double* shares, double* volumes, double* parked);

}  // namespace edgemetrics
