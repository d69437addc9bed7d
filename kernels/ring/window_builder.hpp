// Decides when each pyramid, prism or hexahedron is evaluated, and which rows it adds to
// (window.hpp).
//
// A cell is evaluated at the first of its nodes, and then adds to all its edges in the tile. Where
// rows are short it waits for the first of those edges. If no row is left for one of the others,
// the cell is evaluated again when that is due.
#pragma once

#include "kernels/ring/cell_runs.hpp"
#include "kernels/ring/debts.hpp"
#include "kernels/ring/free_rows.hpp"
#include "kernels/ring/tiles.hpp"

namespace edgemetrics {

class WindowBuilder {
 public:
  /// `places` is that of an EdgePlacement, or empty.
  WindowBuilder(const MeshView& mesh, const Topology& topology, const Tiles& tiles,
                std::span<const Index> places);

  void begin_tile(Range positions);
  /// For each node in turn, the cells of its upper star that are no simplices.
  void begin_node(Index node, std::span<const Index> cells);
  /// For each of that node's edges, by its number in the topology. It joins the block.
  void add_edge(std::size_t edge, bool has_lead);

  /// If so, the block must end before the next edge.
  bool is_full() const { return rows_ahead_ + edge_rows_.size() + 2 * spare_rows > capacity; }
  /// Whether no later edge has a row yet, so that a thread could start here without a replay.
  bool is_clear() const { return rows_ahead_ == 0; }
  /// Some of the nodes that the block's cells read.
  std::span<const Index> sampled_nodes() const { return sampled_nodes_; }
  std::size_t most_bytes() const;
  /// Ends the block. Null if it has only simplices.
  const WindowWork* store(BlockStore& store);

 private:
  static constexpr std::size_t capacity = FreeRows::capacity;

  struct Owing {
    Index cell;
    std::uint16_t* debts;
  };

  struct Due {
    Index far_end;
    Index cell;
    int edge_of_cell;
    std::uint16_t* debts;
  };

  /// Among the edges that start at the node in this place.
  Index rank_of_edge(std::size_t place_in_tile, Index far_end) const;
  /// Whether the caller lists that edge the other way round.
  bool is_reversed(std::size_t place_in_tile, Index rank) const;
  /// For edges that have not joined a block.
  std::size_t rows_to_spare(bool due_soon) const;
  /// To those of a cell's edges that it owes. Returns the bits of those for which there was none.
  unsigned give_rows(unsigned owed, const Index* edges, WindowRow* rows);
  /// For add_edge.
  void list_dues(std::span<const Owing> cells);
  void add_cell(Index cell, std::uint16_t& debts);
  template <Shape S>
  void add_cell(const Index* nodes, std::uint16_t& debts);

  Blocks cells_;
  const Topology& topology_;
  const Tiles& tiles_;
  std::span<const Index> places_;

  Range tile_{};
  std::vector<Index> first_of_node_;  // by position in the tile: where its edges are in rows_
  std::vector<WindowRow> rows_;       // 0 for none
  std::vector<Index> far_ends_;       // of those edges
  Debts debts_;
  FreeRows free_rows_;
  std::size_t rows_ahead_ = 0;  // of edges that have not joined a block
  Index node_ = 0;
  const WindowRow* row_due_ = nullptr;
  WindowRow* rows_of_node_ = nullptr;
  std::vector<Owing> owing_;
  std::vector<Due> due_;  // of the present node, by far end

  CellRuns runs_;
  std::vector<WindowRow> edge_rows_;
  std::vector<Index> edges_with_leads_;
  std::vector<Index> sampled_nodes_;
};

}  // namespace edgemetrics
