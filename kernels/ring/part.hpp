// One thread's run of blocks, and how others help with it.
#pragma once

#include "base/parallel.hpp"
#include "kernels/ring/ring_blocks.hpp"

namespace edgemetrics {

struct RingPart {
  Range blocks;
  std::size_t spare_count = 0;  // of its last blocks, which helpers may take
  std::size_t bytes = 0;        // that a call reads
  std::size_t bytes_saved = 0;  // by narrow leads, which are no less work
  // For the volumes.
  std::vector<std::vector<std::uint8_t>> parked_flags;
  std::size_t first_parked = 0;
  double* next_parked = nullptr;  // during a call
  Array<double> helpers_shares;

  Range spare_blocks() const { return {blocks.end - spare_count, blocks.end}; }
  double* helpers_shares_of(std::size_t block) {
    return helpers_shares.data() + (block - spare_blocks().begin) * share_slots;
  }

  /// A share per edge, and then their sum per owner.
  static constexpr std::size_t share_slots = block_max_edges + block_max_owners;
};

/// Adds a block's shares to the volumes. Where `parked` is not null, those that are flagged go
/// there instead; returns the end of those.
double* add_shares(const RingBlock& block, const double* shares, double* volumes, double* parked);

}  // namespace edgemetrics
