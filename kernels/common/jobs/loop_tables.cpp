#include "kernels/common/jobs/loop_tables.hpp"

namespace edgemetrics {

LoopTables::LoopTables(Items items, const MeshView& mesh, const Topology& topology,
                       const Resources& resources) {
  const Sections sections = items_of(items, mesh, topology);
  const bool to_edges = items == Items::cell_to_edges || items == Items::face_to_edges;
  if (items == Items::cell_to_edges) edge_numbers_ = resources.cell_edges;
  if (to_edges && edge_numbers_.empty()) {
    own_edge_numbers_ = edges_of(topology, sections, resources.builders);
    edge_numbers_ = own_edge_numbers_;
  }
  std::span<const Index> unclaimed = edge_numbers_;
  for (const Section& section : sections) {
    Connectivity table{section.size(), section.nodes, section.nodes, corners_of(section.shape),
                       mesh.node_count()};
    if (to_edges) {
      table.targets_per_item = std::size_t(table_of(section.shape).edge_count);
      table.targets = unclaimed.first(section.size() * table.targets_per_item);
      table.target_count = topology.edge_count();
      unclaimed = unclaimed.subspan(table.targets.size());
    }
    table.first_nodes_rise = items == Items::edge_to_nodes;
    tables_.push_back({section.shape, section.first, table});
  }
}

}  // namespace edgemetrics
