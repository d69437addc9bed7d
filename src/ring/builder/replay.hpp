// Lets a thread start inside a tile, so that 256 threads get even parts of a mesh with few tiles.
// The thread first evaluates those cells of the tile's earlier blocks that add to rows which are
// still in use. The cells keep their order, so the rows get the bits that they would have had.
#pragma once

#include <bitset>

#include "ring/layout/block.hpp"

namespace edgemetrics {

class Replay {
 public:
  Replay() = default;
  /// Lists what a thread must replay if it starts at blocks[first].
  Replay(std::span<const RingBlock> blocks, std::size_t first) : cells_(std::size_t{16} << 10) {
    // Backwards: once an edge has given its row up, what came before no longer counts for that row.
    RowSet closed;
    for (std::size_t row = 0; row < spare_rows; ++row) closed.set(row);
    for (std::size_t number = first; blocks[number].needs_last_block; --number) {
      const RingBlock& earlier = blocks[number - 1];
      if (earlier.window == nullptr) continue;
      for (const WindowRow row : std::span(earlier.window->edge_rows, earlier.edge_count))
        closed.set(row / row_width);
      for (std::size_t i = earlier.window->runs.size(); i-- > 0;) {
        CellRun run = earlier.window->runs[i];
        with_cell_kind(run.kind, [&](auto kind) {
          run.cells = pairs_with_open_rows<kind>(run, closed);
          counts_.cells[shape_of(kind)] += double(run.as<kind>().size());
        });
        if (!run.cells.empty()) runs_.push_back(run);
      }
    }
    std::reverse(runs_.begin(), runs_.end());
  }

  std::span<const CellRun> runs() const { return runs_; }
  std::size_t bytes() const { return cells_.used() + bytes_of(runs_); }
  const RingCounts& counts() const { return counts_; }

 private:
  using RowSet = std::bitset<window_doubles / row_width>;

  /// Pairs stay together, so that each cell meets the same instructions as in its block.
  template <CellKind Kind>
  std::span<const std::byte> pairs_with_open_rows(const CellRun& run, const RowSet& closed) {
    std::vector<WindowCell<Kind>> kept;
    for (auto cells = run.as<Kind>(); !cells.empty(); cells = cells.subspan(2)) {
      std::array pair{cells[0], cells[1]};
      bool adds = false;
      for (WindowCell<Kind>& cell : pair) {
        for (std::size_t i = 0; i < cell.rows.size(); ++i) {
          const bool open = !closed[cell.rows[i] / row_width];
          if (!open) cell.rows[i] = spare_row_for(i);
          adds |= open;
        }
      }
      if (adds) append(kept, pair);
    }
    return std::as_bytes(cells_.take_over(kept));
  }

  Arena cells_;
  std::vector<CellRun> runs_;
  RingCounts counts_;
};

}  // namespace edgemetrics
