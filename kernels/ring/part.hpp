// One thread's run of blocks, and what others need to help with it.
#pragma once

#include "base/parallel.hpp"
#include "kernels/ring/replay.hpp"

namespace edgemetrics {

struct RingPart {
  Range blocks;
  Replay replay;
  Range spare_spans;      // its last ones, which helpers may take
  std::size_t bytes = 0;  // that a call reads
  std::size_t work = 0;
  // For the volumes.
  std::vector<std::vector<std::uint8_t>> parked_flags;
  std::size_t first_parked = 0;
  double* next_parked = nullptr;  // during a call
  Array<double> helpers_shares;
  std::vector<Index> shares_before;  // for each spare span and one more

  /// Null without volume shares.
  double* helpers_shares_of(std::size_t span) {
    return helpers_shares.empty() ? nullptr
                                  : helpers_shares.data() + shares_before[span - spare_spans.begin];
  }
};

/// Adds a block's shares to the volumes. Where `parked` is not null, those that are flagged go
/// there instead; returns the end of those.
double* add_shares(const RingBlock& block, const double* shares, double* volumes, double* parked);

}  // namespace edgemetrics
