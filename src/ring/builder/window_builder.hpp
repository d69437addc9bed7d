// Decides which block evaluates each pyramid, prism or hexahedron, and which rows of the window it
// adds to (layout/window.hpp).
//
// Nodes come tile by tile. A cell is evaluated at the first of its nodes in the tile, and then adds
// to all its edges that start in the tile. When the rows run out, the tile ends early: the sums of
// unfinished edges are abandoned, and the rest of the nodes begin as a new tile. A *hub* has more
// cells than even an empty window can serve, so each of its edges evaluates its own.
#pragma once

#include "ring/builder/cell_runs.hpp"
#include "ring/builder/tiles.hpp"

namespace edgemetrics {

/// The rows of the window that no edge has. The last one freed is the next one taken, so that the
/// rows in use stay in the cache.
class FreeRows {
 public:
  static constexpr std::size_t capacity = window_doubles / row_width - spare_rows;

  FreeRows() {
    for (std::size_t i = 1; i <= capacity; ++i)
      stack_[i] = WindowRow(window_doubles - i * row_width);
  }

  /// Gives an edge a row if it has none, and says so. Without a branch: meshes make that random.
  bool provide(WindowRow& row) {
    const bool lacks = row == 0;
    assert(!lacks || top_ > 0);
    row |= stack_[top_] & -int(lacks);
    top_ -= lacks ? 1 : 0;
    return lacks;
  }

  void give_back(std::span<const WindowRow> rows) {
    assert(top_ + rows.size() <= capacity);
    lowest_top_ = std::min(lowest_top_, top_);
    std::reverse_copy(rows.begin(), rows.end(), stack_.begin() + top_ + 1);
    top_ += rows.size();
  }

  /// Counts from the window's start to the end of the last row that was ever taken.
  std::size_t doubles_used() const {
    return window_doubles - std::min(lowest_top_, top_) * row_width;
  }

 private:
  std::array<WindowRow, capacity + 1> stack_{};  // from 1 on
  std::size_t top_ = capacity, lowest_top_ = capacity;
};

class WindowBuilder {
 public:
  /// `places` is that of an EdgePlacement, or empty.
  WindowBuilder(const MeshView& mesh, const Topology& topology, const Tiles& tiles,
                std::span<const Index> places);

  void begin_tile(Range positions);
  /// If not, the block must end before a node with this many cells begins, or with 0, an edge.
  bool has_space_for(std::size_t cells) const {
    return rows_ahead_ + edge_rows_.size() + cells * most_edges_of_cell < FreeRows::capacity;
  }
  /// Call this for each node in turn, with the cells of its upper star that are no simplices.
  void begin_node(std::size_t position, std::span<const Index> cells);
  /// Call this for each of that node's edges, by its number in the topology. The edge joins the
  /// block.
  void add_edge(std::size_t edge, bool has_lead);

  /// Returns some of the nodes that the block's cells read.
  std::span<const Index> sampled_nodes() const { return sampled_nodes_; }
  /// Ends the block.
  void store(RingBlock& block, BlockStore& store);

 private:
  struct CellAtHub {
    Index far_end, cell;
    int edge_of_cell;

    auto operator<=>(const CellAtHub&) const = default;  // NOLINT(modernize-use-nullptr): sees a 0
  };

  void forget_cells_before(Index place);
  void end_tile_early();
  void list_cells_at_hub(std::span<const Index> cells);
  /// Returns the edge's rank among the edges that start at the node in this place.
  Index rank_of_edge(std::size_t place, Index far_end) const;
  /// `edges` has a bit for each edge of the cell that may get its face.
  void add_cell(Index cell, unsigned edges);
  template <Shape S>
  void add_cell(const Index* nodes, unsigned edges);

  Sections cells_;
  const Topology& topology_;
  const Tiles& tiles_;
  std::span<const Index> places_;

  Range tile_{};
  // A place counts positions from the tile's beginning.
  Index place_ = 0;                    // of the present node
  Index first_place_ = 0;              // since the tile last ended early
  std::vector<Index> first_of_place_;  // where that node's edges are in the next two
  std::vector<Index> far_ends_;
  std::vector<WindowRow> rows_;  // 0 for none
  FreeRows free_rows_;
  std::size_t rows_ahead_ = 0;  // of edges that have not joined a block
  bool window_has_sums_ = false, must_clear_ = false;
  std::array<Index, 4096> recent_cells_{};  // some of those that were met since first_place_
  std::vector<Index> new_cells_;
  std::vector<CellAtHub> at_hub_;  // sorted; empty at any other node

  // These belong to the present block.
  CellRuns runs_;
  std::vector<WindowRow> edge_rows_;
  std::vector<Index> edges_with_leads_, sampled_nodes_;
};

}  // namespace edgemetrics
