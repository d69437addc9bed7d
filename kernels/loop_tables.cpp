#include "kernels/loop_tables.hpp"

namespace edgemetrics {

Blocks items_of(Items items, const MeshView& mesh, const Topology& topology) {
  if (items == Items::cell_to_edges || items == Items::cell_to_nodes) return mesh.blocks();
  Blocks blocks;
  if (items == Items::edge_to_nodes) {
    blocks.add(Shape::line, topology.edges);
  } else if (items == Items::face_to_edges && mesh.is_mixed()) {
    blocks.add(simplex_of(mesh.dimension - 1), topology.simplex_rim);
  } else if (items != Items::none) {
    blocks = topology.boundary.blocks(mesh.dimension);
  }
  return blocks;
}

LoopTables::LoopTables(Items items, const MeshView& mesh, const Topology& topology,
                       const Resources& resources) {
  const Blocks blocks = items_of(items, mesh, topology);
  const bool to_edges = items == Items::cell_to_edges || items == Items::face_to_edges;
  if (items == Items::cell_to_edges) edge_numbers_ = resources.cell_edges;
  if (to_edges && edge_numbers_.empty()) {
    own_edge_numbers_ = edges_of(topology, blocks, resources.builders);
    edge_numbers_ = own_edge_numbers_;
  }
  std::span<const Index> unclaimed = edge_numbers_;
  // Below this the points stay in the L2 cache. An edge loop reads its own data in order.
  constexpr std::size_t least_bytes = 1 << 20;
  const bool prefetches = (items == Items::cell_to_edges || items == Items::cell_to_nodes) &&
                          mesh.points.size_bytes() > least_bytes && !numbering_is_local(topology);
  if (prefetches) prefetched_dimension_ = std::size_t(mesh.dimension);
  for (const Block& block : blocks) {
    Connectivity table{block.size(), block.nodes, block.nodes, corners_of(block.shape),
                       mesh.node_count()};
    if (to_edges) {
      table.targets_per_item = std::size_t(table_of(block.shape).edge_count);
      table.targets = unclaimed.first(block.size() * table.targets_per_item);
      table.target_count = topology.edge_count();
      unclaimed = unclaimed.subspan(table.targets.size());
    }
    tables_.push_back({block.shape, table});
  }
}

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
