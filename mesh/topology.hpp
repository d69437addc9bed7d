// What follows from the cells alone. The result is the same at any thread count.
#pragma once

#include "base/adjacency.hpp"
#include "mesh/mesh.hpp"

namespace edgemetrics {

struct Topology {
  Array<Index> edges;           // pairs, lower node first, sorted
  Array<Index> first_edge;      // per node and one more: the first edge that starts there
  Array<Index> boundary_faces;  // wound outward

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
    for (; count > 1; count -= count / 2) {
      edge += edges[2 * (edge + count / 2) + 1] <= higher ? count / 2 : 0;
    }
    return edges[2 * edge + 1] == higher ? Index(edge) : no_index;
  }
};

/// For each node, the cells in which it is not the highest: all that its edges to higher nodes
/// need.
Adjacency build_upper_star(const MeshView& mesh, int threads);

/// Validates the mesh, winds `cells` consistently and derives edges and boundary.
/// Hands over the upper star if asked, to save building it twice.
Topology build_topology(int dimension, std::span<const double> points, std::span<Index> cells,
                        int threads, Adjacency* upper_star = nullptr);

inline Topology build_topology(Mesh& mesh, int threads) {
  return build_topology(mesh.dimension, mesh.points, mesh.cells, threads);
}

Topology spread_copy(const Topology& topology, int threads);

/// For each node, the edges that start or end there.
Adjacency edges_at_nodes(const Topology& topology, int threads);

/// The edge numbers of each cell or face of `corners` nodes, in the order of edge_first.
Array<Index> edges_of_simplices(const Topology& topology, std::span<const Index> simplices,
                                int corners, int threads);

/// Writes the area vector of each face.
void compute_face_normals(int dimension, const double* points, std::span<const Index> faces,
                          double* normals, int threads, Index index_base = 0);

}  // namespace edgemetrics
