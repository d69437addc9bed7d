// Turns the cells around an edge that are not simplices into terms (term_kinds.hpp). Connectivity
// only.
#pragma once

#include <span>
#include <vector>

#include "base/array.hpp"
#include "kernels/ring/term_kinds.hpp"
#include "mesh/shape.hpp"

namespace edgemetrics {

/// The nodes next to j and to k.
using Side = std::array<Index, 2>;

/// A cell as the edge j -> k sees it.
struct Sector {
  Shape shape;
  Side first;  // in 2D both are the cell's side
  Side second;
  Side far;
  bool on_left;  // in 2D

  static Sector of(Shape shape, const Index* cell, const Spoke& spoke) {
    const auto side = [cell](const std::array<int, 2>& corners) {
      return Side{cell[corners[0]], cell[corners[1]]};
    };
    return {shape, side(spoke.against), side(spoke.along), side(spoke.far), spoke.leads};
  }

  /// As k -> j sees it.
  Sector reversed() const {
    const auto turned = [](const Side& side) { return Side{side[1], side[0]}; };
    return {shape, turned(second), turned(first), shape == Shape::hexahedron ? turned(far) : far,
            !on_left};
  }
};

struct ShapeTerm {
  TermKind kind;
  bool negated;
  std::array<Index, max_term_nodes> nodes;
};

/// Appends to `terms`, and may reorder the sectors. Without `whole_rings` each cell has its own
/// term.
void reduce_sectors(const Side& edge, std::span<Sector> sectors, bool whole_rings,
                    std::vector<ShapeTerm>& terms);

}  // namespace edgemetrics
