#include "kernels/common/jobs/literal.hpp"
#include "mesh/simplex.hpp"

namespace edgemetrics {

LiteralTables::LiteralTables(Items items, Items boundary_items, const MeshView& mesh,
                             const Topology& topology, const Resources& resources)
    : cells_(items, mesh, topology, resources), faces_(boundary_items, mesh, topology, resources) {
  const auto targets_of = [](const LoopTables& loop) {
    return loop.tables().empty() ? nullptr : loop.tables().front().connectivity.targets.data();
  };
  with_dimension(mesh.dimension, [&](auto dimension) {
    for (const auto& corners : edge_first<dimension + 1>)
      edge_corners_.insert(edge_corners_.end(), corners.begin(), corners.end());
  });
  mesh_ = {.node_count = mesh.node_count(),
           .edge_count = topology.edge_count(),
           .cell_count = mesh.cell_count(),
           .face_count = topology.boundary.simplices.size() / std::size_t(mesh.dimension),
           .edges = topology.edges.data(),
           .cells = mesh.simplices.data(),
           .cell_edges = targets_of(cells_),
           .faces = topology.boundary.simplices.data(),
           .face_edges = targets_of(faces_),
           .edges_per_cell = pairs_among(mesh.dimension + 1),
           .edge_corners = edge_corners_.data()};
}

}  // namespace edgemetrics
