// What the kernels read for pyramids, prisms and hexahedra. Too many nodes surround their edges for
// a lead to pay. So each cell computes all its dual faces at once, and adds each to the row that
// its edge has in a *window*, a small table that stays in the cache:
//
//   block 1: cell A ---+----+----+
//            cell B ---|----+----|----+
//                      v    v    v    v
//   window           | r1 | r2 | r3 | r4 |     an edge has its row from its first cell on
//                      |    |    ^    |
//   block 1's edges  <-+----+    |    |        rows leave for the stage, zeroed and free
//   block 2: cell C -------------+    |
//   block 2's edges  <-----------+----+
//
// An edge belongs to the tile of its lower node (build/tiles.hpp), and a tile ends early if the
// window is full. build/window_builder.hpp decides which block evaluates a cell.
#pragma once

#include <cstdint>
#include <limits>
#include <span>

#include "base/array.hpp"
#include "mesh/shape.hpp"

namespace edgemetrics {

/// 64 KB: it stays in the L2 cache, and fits on a thread's stack.
inline constexpr std::size_t window_doubles = 8192;

/// Where a row starts in the window. A row is as wide as a point in registers, so that adding to
/// one never waits for its neighbour's store.
using WindowRow = std::uint16_t;

inline constexpr std::size_t row_width = 4;
static_assert(window_doubles - row_width <= std::numeric_limits<WindowRow>::max());

inline constexpr std::size_t most_edges_of_cell = table_of(Shape::hexahedron).edge_count;

/// The first rows take what no edge needs: one for each edge of a cell, or they would form a chain.
inline constexpr std::size_t spare_rows = most_edges_of_cell;

constexpr WindowRow spare_row_for(std::size_t edge_of_cell) {
  return WindowRow(edge_of_cell * row_width);
}

inline constexpr int signs_per_byte = 4;

/// A hexahedron is aligned if it can be listed so that all the mesh's edges point away from its
/// first corner. Its faces then need no signs, which take 11% longer on hexes:128.
enum class CellKind { pyramid, prism, hexahedron, aligned_hexahedron };

inline constexpr std::size_t cell_kind_count = 4;

/// The run-time branch on kind: calls body(std::integral_constant).
template <class Body>
void with_cell_kind(CellKind kind, const Body& body) {
  unrolled<cell_kind_count>([&](auto number) {
    constexpr auto known = CellKind(decltype(number)::value);
    if (kind == known) body(std::integral_constant<CellKind, known>{});
  });
}

constexpr CellKind kind_of(Shape shape) { return CellKind(int(shape) - int(Shape::pyramid)); }

constexpr bool is_aligned(CellKind kind) { return kind == CellKind::aligned_hexahedron; }

constexpr Shape shape_of(CellKind kind) {
  return is_aligned(kind) ? Shape::hexahedron : Shape(int(Shape::pyramid) + int(kind));
}

/// A bit for each edge of the hexahedron's table that points towards this corner.
constexpr unsigned edges_towards(int corner) {
  unsigned bits = 0;
  for (int i = 0; i < table_of(Shape::hexahedron).edge_count; ++i) {
    const ShapeEdge& edge = table_of(Shape::hexahedron).edges[i];
    const int ends = hexahedron_ends(corner);
    bits |= unsigned((hexahedron_ends(edge.from) ^ ends) > (hexahedron_ends(edge.to) ^ ends)) << i;
  }
  return bits;
}

struct AlignedHexahedron {
  std::array<Index, 8> nodes;  // as offsets into the coordinates
  std::array<WindowRow, 12> rows;

  static unsigned against() { return std::integral_constant<unsigned, edges_towards(0)>::value; }
};

template <Shape S>
struct SignedCell {
  std::array<Index, corners_of(S)> nodes;
  std::array<WindowRow, table_of(S).edge_count> rows;
  /// Four times a bit for each edge, set where the mesh's edge runs against the shape's.
  std::array<std::uint8_t, (table_of(S).edge_count + signs_per_byte - 1) / signs_per_byte> signs;

  /// Returns those bits together.
  unsigned against() const {
    unsigned bits = 0;
    for (std::size_t i = 0; i < signs.size(); ++i)
      bits |= unsigned(signs[i] / signs_per_byte) << (signs_per_byte * i);
    return bits;
  }
};

template <CellKind Kind>
using WindowCell =
    std::conditional_t<is_aligned(Kind), AlignedHexahedron, SignedCell<shape_of(Kind)>>;

/// Cells of one kind. Their number is even: one that adds only to spare rows fills up.
struct CellRun {
  CellKind kind;
  bool at_last_node;  // if so, points must be read exactly
  std::span<const std::byte> cells;

  template <CellKind Kind>
  std::span<const WindowCell<Kind>> as() const {
    return {reinterpret_cast<const WindowCell<Kind>*>(cells.data()),
            cells.size() / sizeof(WindowCell<Kind>)};
  }
};

/// A block's cells are those that its edges need and that earlier blocks have not added.
struct WindowWork {
  std::span<const CellRun> runs;
  const WindowRow* lead_rows = nullptr;
  const WindowRow* edge_rows = nullptr;  // padded to whole packs
};

}  // namespace edgemetrics
