// What lets a thread start inside a tile: those cells of the tile's earlier blocks that add to rows
// which are still open there. They keep their order, so the rows get the bits that they would have.
#pragma once

#include "kernels/ring/ring_blocks.hpp"

namespace edgemetrics {

class Replay {
 public:
  Replay() = default;
  /// For a thread that starts at blocks[first].
  Replay(std::span<const RingBlock> blocks, std::size_t first);

  std::span<const CellRun> runs() const { return runs_; }
  std::size_t bytes() const { return cells_.used() + bytes_of(runs_); }
  const RingCounts& counts() const { return counts_; }

 private:
  Slabs cells_;
  std::vector<CellRun> runs_;
  RingCounts counts_;
};

}  // namespace edgemetrics
