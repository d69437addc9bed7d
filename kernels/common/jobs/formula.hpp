// The contract of a *formula*: an algorithm that is written once, for any dimension and scalar. The
// kernels run it on double, and the operation counter on a scalar that counts.
//
// A formula is a struct with
//   name, inputs           its word in a variant's name, and the fields that it reads
//   items, boundary_items  what its main loop and its boundary loop visit, and where they add
//   width                  the values per target of its widest loop
//   run(passes)            its passes over the mesh, in order (see Passes in formula_kernel.hpp)
//
// Each of its loops is a struct with
//   nodes, targets, width  the nodes and the targets of an item, and the values per target
//   visit(item, in, add)   which calls add(target, function that gives its value) for each target
//   inputs                 the fields that it reads, if those are not the formula's
//
// The value comes as a function so that a thread that does not own the target need not compute it.
// A loop over cells or boundary faces is for simplices. The other shapes have a template
// Loop<Shape>, which run() hands to add_others or add_boundary_quads. How the additions are kept
// from colliding is the business of a strategy.
#pragma once

#include <array>

#include "base/lanes.hpp"
#include "kernels/common/items.hpp"
#include "kernels/common/metric_fields.hpp"
#include "mesh/simplex.hpp"

namespace edgemetrics {

struct Item {
  std::size_t number;
  const Index* nodes;
  const Index* targets;
};

/// An item of a loop that is compiled for registers of two doubles.
struct NarrowItem : Item {};

/// A point is in SIMD lanes for double, and a plain vector for the counting scalar.
template <int D, class T, class AnyItem>
using Point = std::conditional_t<std::is_same_v<T, double>,
                                 Lanes<D, 1, !std::is_same_v<AnyItem, NarrowItem>>, Vec<D, T>>;

template <int D, class T, class AnyItem>
inline Point<D, T, AnyItem> point_of(const T* points, const AnyItem& item, int corner) {
  if constexpr (std::is_same_v<T, double>) {
    return Point<D, T, AnyItem>::load_exactly(points + std::size_t{item.nodes[corner]} * D);
  } else {
    return row_of<D>(points, item.nodes[corner]);
  }
}

template <int D, class T, class Cell>
inline std::array<Point<D, T, Cell>, D + 1> corners_of(const Cell& cell, const T* points) {
  std::array<Point<D, T, Cell>, D + 1> corners;
  unrolled<D + 1>([&](int i) { corners[i] = point_of<D>(points, cell, i); });
  return corners;
}

template <int D, class T>
inline Vec<D, T> step_along(const Item& edge, const T* points) {
  return row_of<D>(points, edge.nodes[1]) - row_of<D>(points, edge.nodes[0]);
}

/// What a loop reads if it needs only the coordinates.
template <class T>
struct Geometry {
  const T* points;
};

/// The sizes of a loop in which each simplex adds a row to each of its edges.
template <int D, int Width>
struct CellToEdges {
  static constexpr Items items = Items::cell_to_edges;
  static constexpr int nodes = D + 1;
  static constexpr int targets = pairs_among(D + 1);
  static constexpr int width = Width;
};

/// The same for a cell of another shape.
template <Shape S, int Width>
struct OtherCellToEdges {
  static constexpr int nodes = table_of(S).corners;
  static constexpr int targets = table_of(S).edge_count;
  static constexpr int width = Width;
};

template <int Width>
struct EdgeToNodes {
  static constexpr Items items = Items::edge_to_nodes;
  static constexpr int nodes = 2;
  static constexpr int targets = 2;
  static constexpr int width = Width;
};

}  // namespace edgemetrics
