// A short cut for the usual node: one inside a sound mesh of tetrahedra. The general way takes 1.2
// to 1.5 times as long to set up a plan.
#pragma once

#include "mesh/mesh.hpp"

namespace edgemetrics {

/// The edges from a node to its higher neighbours, each with the nodes around it.
struct ClosedRings {
  static constexpr std::size_t most_cells = 64;
  static constexpr std::size_t most_edges = 32;
  static constexpr std::size_t longest = 15;

  struct Edge {
    Index far_end;
    Index size;
    /// Two in a row make a positive cell with the node and the far end. There is a spare entry.
    std::array<Index, longest + 1> nodes;
  };

  std::size_t count = 0;
  std::array<Edge, most_edges> edges{};                     // by rising far end
  alignas(64) std::array<Index, 4 * most_cells> corners{};  // scratch space
};

/// Returns true if the cells, which are the node's upper star, are all tetrahedra and make one
/// closed ring around each of those edges. Then each face whose lowest node is `node` has two cells
/// that wind it in opposite senses. False says nothing: there may merely be many cells.
bool find_closed_rings(const MeshView& mesh, Index node, std::span<const Index> cells,
                       ClosedRings& rings);

}  // namespace edgemetrics
