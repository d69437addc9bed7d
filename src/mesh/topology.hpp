// What follows from the cells alone. The result is the same at any thread count.
#pragma once

#include "base/adjacency.hpp"
#include "mesh/orientation.hpp"

namespace edgemetrics {

struct Topology {
  Array<Index> edges;       // pairs, lower node first, sorted
  Array<Index> first_edge;  // per node and one more: the first edge that starts there
  Faces boundary;           // wound outward
  /// Only a mixed mesh has these. They are the faces of its simplices that no other simplex shares,
  /// wound outward.
  Array<Index> simplex_rim{};

  std::size_t edge_count() const { return edges.size() / 2; }

  Index other_end(std::size_t edge, Index node) const {
    return edges[2 * edge] ^ edges[2 * edge + 1] ^ node;
  }

  /// The number of the edge between two existing nodes, or no_index.
  Index find_edge(Index a, Index b) const {
    const Index higher = std::max(a, b);
    std::size_t edge = first_edge[std::min(a, b)];
    std::size_t count = first_edge[std::min(a, b) + 1] - edge;
    if (count == 0) return no_index;
    // Further steps change nothing, and three spare most nodes a mispredicted branch.
    for (int step = 0; step < 3 || count > 1; ++step, count -= count / 2) {
      edge += edges[2 * (edge + count / 2) + 1] <= higher ? count / 2 : 0;
    }
    return edges[2 * edge + 1] == higher ? Index(edge) : no_index;
  }
};

/// Lists for each node the cells in which it is not the highest. Its edges to higher nodes need no
/// others.
Adjacency build_upper_star(const MeshView& mesh, int threads);

/// Validates the mesh, winds its cells consistently and derives edges and boundary.
/// Hands over the upper star if asked, to save building it twice.
Topology build_topology(const Rewindable& mesh, int threads, Adjacency* upper_star = nullptr);

inline Topology build_topology(Mesh& mesh, int threads) {
  return build_topology(rewindable(mesh), threads);
}

/// Nodes that reach the cache together: their coordinates fill D lines, and their volumes one.
inline constexpr Index nodes_per_group = 8;

/// Whether the nodes of an edge tend to lie near those of the next.
bool numbering_is_local(const Topology& topology);

Topology spread_copy(const Topology& topology, int threads);

/// Lists for each node the edges that start or end there.
Adjacency edges_at_nodes(const Topology& topology, int threads);

/// The edge numbers of each cell or face, section after section: in the order of edge_first for a
/// simplex, and of the shape's table otherwise.
Array<Index> edges_of(const Topology& topology, const Sections& sections, int threads);

}  // namespace edgemetrics
