// Collects the cells of one block by their kind.
#pragma once

#include <algorithm>
#include <bit>
#include <cstring>

#include "ring/layout/block.hpp"

namespace edgemetrics {

/// The rows and signs go by the edges of the shape's table. An edge whose row is 0 gets nothing.
template <Shape S>
struct PlacedCell {
  std::array<Index, corners_of(S)> nodes{};
  std::array<WindowRow, table_of(S).edge_count> rows{};
  unsigned against = 0;  // a bit for each edge that the mesh has the other way round
};

/// A hexahedron listed from one of its corners, in the same winding.
struct Relisting {
  std::array<int, max_corners> corners{};  // for each new one, the old one
  std::array<int, 12> edges{};
  unsigned against = 0;  // a bit for each old edge that points towards the first corner

  constexpr explicit Relisting(int first) : against(edges_towards(first)) {
    const ShapeTable& shape = table_of(Shape::hexahedron);
    const auto ends = hexahedron_ends;
    // Reflecting an odd number of axes would turn it inside out, unless two axes change places.
    const int swap = std::popcount(unsigned(ends(first))) % 2;
    for (int corner = 0; corner < shape.corners; ++corner) {
      const int bits = ends(corner);
      const int rotated = hexahedron_corner(2, bits >> 2, bits >> swap & 1, bits >> (1 - swap) & 1);
      corners[corner] = ends(ends(rotated) ^ ends(first));
    }
    for (int i = 0; i < shape.edge_count; ++i)
      edges[i] = shape.edge_between(corners[shape.edges[i].from], corners[shape.edges[i].to]);
  }
};

inline constexpr std::array relistings{Relisting(0), Relisting(1), Relisting(2), Relisting(3),
                                       Relisting(4), Relisting(5), Relisting(6), Relisting(7)};

class CellRuns {
 public:
  explicit CellRuns(Index last_node) : last_node_(last_node) {}

  template <Shape S>
  void add(const PlacedCell<S>& cell) {
    if constexpr (S == Shape::hexahedron) {
      if (add_if_aligned(cell)) return;
    }
    SignedCell<S> stored{cell.nodes, cell.rows, {}};
    for (std::size_t i = 0; i < stored.signs.size(); ++i)
      stored.signs[i] = (cell.against >> (signs_per_byte * i) & 15) * signs_per_byte;
    add_as<kind_of(S)>(stored);
  }

  void clear() {
    for (auto& run : runs_) run.clear();
  }

  /// Starts anew.
  std::span<const CellRun> store(BlockStore& store) {
    const auto used = std::ranges::count_if(runs_, [](const auto& run) { return !run.empty(); });
    const std::span<CellRun> stored = store.for_normals.take<CellRun>(std::size_t(used));
    CellRun* next = stored.data();
    unrolled<cell_kind_count>([&](auto number) {
      constexpr auto kind = CellKind(decltype(number)::value);
      for (const bool at_last_node : {false, true}) {
        std::vector<std::byte>& run = run_of(kind, at_last_node);
        if (run.empty()) continue;
        const std::size_t cells = run.size() / sizeof(WindowCell<kind>);
        store.counts.cells[shape_of(kind)] += double(cells);
        *next++ = {kind, at_last_node, store_run<kind>(run, store.for_normals)};
      }
    });
    return stored;
  }

 private:
  std::vector<std::byte>& run_of(CellKind kind, bool at_last_node) {
    return runs_[2 * std::size_t(kind) + (at_last_node ? 1 : 0)];
  }

  bool add_if_aligned(const PlacedCell<Shape::hexahedron>& cell) {
    unsigned placed = 0;
    for (std::size_t i = 0; i < cell.rows.size(); ++i) placed |= unsigned(cell.rows[i] != 0) << i;
    const auto found = std::ranges::find_if(relistings, [&](const Relisting& one) {
      return ((one.against ^ cell.against) & placed) == 0;
    });
    if (found == relistings.end()) return false;
    AlignedHexahedron stored{};
    for (std::size_t i = 0; i < cell.nodes.size(); ++i)
      stored.nodes[i] = cell.nodes[found->corners[i]];
    for (std::size_t i = 0; i < cell.rows.size(); ++i) stored.rows[i] = cell.rows[found->edges[i]];
    add_as<CellKind::aligned_hexahedron>(stored);
    return true;
  }

  template <CellKind Kind>
  void add_as(const WindowCell<Kind>& cell) {
    const bool overruns = std::ranges::count(cell.nodes, last_node_) > 0;
    append(run_of(Kind, overruns), std::as_bytes(std::span(&cell, 1)));
  }

  /// Turns nodes into offsets, gives a spare row to each edge without one, and empties the run.
  template <CellKind Kind>
  static std::span<const std::byte> store_run(std::vector<std::byte>& run, Arena& tables) {
    using Cell = WindowCell<Kind>;
    const std::size_t pairs = (run.size() / sizeof(Cell) + 1) / 2;
    run.resize(2 * pairs * sizeof(Cell));
    const std::span<Cell> cells = tables.take<Cell>(2 * pairs);
    std::memcpy(cells.data(), run.data(), run.size());
    run.clear();
    for (Cell& cell : cells) {
      for (Index& node : cell.nodes) node *= 3;
      for (std::size_t i = 0; i < cell.rows.size(); ++i)
        cell.rows[i] = cell.rows[i] != 0 ? cell.rows[i] : spare_row_for(i);
    }
    return std::as_bytes(cells);
  }

  Index last_node_;
  std::array<std::vector<std::byte>, 2 * cell_kind_count> runs_;
};

}  // namespace edgemetrics
