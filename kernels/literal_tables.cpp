#include "kernels/literal_tables.hpp"

namespace edgemetrics {

LiteralTables::LiteralTables(Items items, Items boundary_items, const MeshView& mesh,
                             const Topology& topology, const Resources& resources)
    : cells_(items, 1, mesh, topology, resources) {
  if (boundary_items != Items::none) faces_.emplace(boundary_items, 1, mesh, topology, resources);
  with_dimension(mesh.dimension, [&](auto dimension) {
    for (const auto& corners : edge_first<dimension + 1>)
      edge_corners_.insert(edge_corners_.end(), corners.begin(), corners.end());
  });
  mesh_ = {.node_count = mesh.node_count(),
           .edge_count = topology.edge_count(),
           .cell_count = mesh.cell_count(),
           .face_count = topology.boundary_faces.size() / std::size_t(mesh.dimension),
           .edges = topology.edges.data(),
           .cells = mesh.cells.data(),
           .cell_edges = cells_.connectivity().targets.data(),
           .faces = topology.boundary_faces.data(),
           .face_edges = faces_ ? faces_->connectivity().targets.data() : nullptr,
           .edges_per_cell = pairs_among(mesh.dimension + 1),
           .edge_corners = edge_corners_.data()};
}

}  // namespace edgemetrics
