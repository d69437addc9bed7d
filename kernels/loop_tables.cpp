#include "kernels/scatter_kernel.hpp"

namespace edgemetrics {

LoopTable::LoopTable(Items items, int width, const MeshView& mesh, const Topology& topology,
                     const Resources& resources) {
  const bool cells = items == Items::cell_to_edges || items == Items::cell_to_nodes;
  std::span<const Index> nodes = cells ? mesh.cells : topology.boundary_faces;
  int corners = cells ? mesh.dimension + 1 : mesh.dimension;
  if (items == Items::edge_to_nodes) {
    nodes = topology.edges;
    corners = 2;
  }
  const std::size_t count = nodes.size() / std::size_t(corners);
  if (items == Items::cell_to_edges || items == Items::face_to_edges) {
    if (cells) edge_numbers_ = resources.cell_edges;
    if (edge_numbers_.empty()) {
      own_edge_numbers_ = edges_of_simplices(topology, nodes, corners, resources.builders);
      edge_numbers_ = own_edge_numbers_;
    }
    connectivity_ = {count,
                     nodes,
                     edge_numbers_,
                     std::size_t(pairs_among(corners)),
                     topology.edge_count(),
                     std::size_t(width)};
  } else {
    connectivity_ = {
        count, nodes, nodes, std::size_t(corners), mesh.node_count(), std::size_t(width)};
  }
}

}  // namespace edgemetrics
