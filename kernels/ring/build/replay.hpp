// Lets a thread start inside a tile, so that 256 threads get even parts of a mesh with few tiles.
// The thread first evaluates those cells of the tile's earlier blocks that add to rows which are
// still in use. The cells keep their order, so the rows get the bits that they would have had.
#pragma once

#include "kernels/ring/layout/block.hpp"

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
  Arena cells_;
  std::vector<CellRun> runs_;
  RingCounts counts_;
};

}  // namespace edgemetrics
