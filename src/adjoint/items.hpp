// The tables that the adjoint's loops run over. Their nodes count from 0.
#pragma once

#include "mesh/boundary.hpp"
#include "scatter/strategy_plan.hpp"

namespace edgemetrics {

struct AdjointItems {
  enum class Kind {
    cells,
    faces,  // of the boundary
    rings,  // an edge's two nodes, and a closed polygon of nodes around it
    gaps    // an edge's two nodes, and the first and last node of a ring that does not close
  };

  static constexpr Index reversed = Index{1} << 31;
  /// A shorter polygon repeats its last node, and a longer one is cut into several.
  static constexpr std::size_t ring_nodes = 6;

  Kind kind;
  Shape shape;
  Array<Index> nodes{};
  /// The row of weights for each edge of the item, or each corner of a face. An edge that runs
  /// against the item's has the bit `reversed`.
  Array<Index> weights{};

  std::size_t corners() const { return kind == Kind::rings ? 2 + ring_nodes : corners_of(shape); }
  std::size_t size() const { return nodes.size() / corners(); }
};

/// Lists all cells, and then the faces. With `by_rings`, rings and gaps stand for the tetrahedra.
std::vector<AdjointItems> list_adjoint_items(const MeshView& mesh, std::size_t node_count,
                                             std::span<const Index> edges, const FaceRows& faces,
                                             bool by_rings, int threads);

}  // namespace edgemetrics
