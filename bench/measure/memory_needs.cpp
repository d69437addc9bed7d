#include "bench/measure/memory_needs.hpp"

#include "verify/closure.hpp"

namespace edgemetrics {
namespace {

/// The mesh, its edges, the reference with its tolerances, and one set of results under check.
double bytes_beside_plans(const MeshSize& size, const std::vector<const Variant*>& variants) {
  const double tolerances = (4 * size.dimension + 4) * size.nodes;
  const double residual_reference = (24 * size.dimension + 96) * size.nodes + 8 * size.edges;
  return size.input_bytes(variants) + tolerances + size.metrics_bytes() + size.check_bytes() +
         (any_residual(variants) ? residual_reference : 0);
}

}  // namespace

MeshSize MeshSize::of(const GridSpec& grid) {
  return {grid.dimension, grid.node_count(), grid.edge_count(), grid.cell_count()};
}

MeshSize MeshSize::of(const Mesh& mesh, std::size_t edges) {
  const auto nodes = double(mesh.node_count());
  const auto cells = double(mesh.cell_count());
  return {mesh.dimension, nodes, edges > 0 ? double(edges) : nodes + cells, cells};
}

double MeshSize::mesh_bytes() const { return 8 * dimension * nodes + 4 * (dimension + 1) * cells; }
double MeshSize::edge_list_bytes() const { return 8 * edges + 4 * nodes; }
double MeshSize::metrics_bytes() const { return 8 * dimension * edges + 8 * nodes; }
double MeshSize::cell_edges_bytes() const { return 4 * pairs_among(dimension + 1) * cells; }
double MeshSize::upper_star_bytes() const { return 4 * dimension * cells + 8 * nodes; }
double MeshSize::flow_bytes() const { return 8 * (dimension * (dimension + 2) + 4) * nodes; }

double MeshSize::plan_bytes(const Variant& variant) const {
  constexpr std::array<double, 3> ring_bytes_per_edge{9, 29, 130};
  if (variant.uses_rings) return ring_bytes_per_edge.at(dimension - 2) * edges;
  return variant.copies_items ? cell_edges_bytes() + 4 * (dimension + 2) * cells : 0;
}

double MeshSize::check_bytes() const {
  return 8 * dimension * std::min(nodes, double(closure_window_nodes));
}

double MeshSize::input_bytes(const std::vector<const Variant*>& variants) const {
  return mesh_bytes() + edge_list_bytes() + metrics_bytes() +
         (any_residual(variants) ? flow_bytes() : 0);
}

double MeshSize::to_convert() const {
  return mesh_bytes() + upper_star_bytes() + 1.5 * edge_list_bytes();
}

double MeshSize::to_compute() const {
  const double copy_of_cells = 4 * (dimension + 1) * cells;
  return mesh_bytes() + edge_list_bytes() + plan_bytes(find_variant("metrics/fused/owner")) +
         std::max(copy_of_cells + upper_star_bytes(), metrics_bytes() + 8 * nodes + check_bytes());
}

double MeshSize::to_verify(const std::vector<const Variant*>& variants) const {
  double plan = 0;
  for (const Variant* variant : variants)
    plan = std::max(plan, plan_bytes(*variant) + (variant->uses_rings ? 0 : cell_edges_bytes()));
  return bytes_beside_plans(*this, variants) + plan;
}

double MeshSize::to_time(const std::vector<const Variant*>& variants) const {
  double plan = 0;
  for (const Variant* variant : variants) plan = std::max(plan, plan_bytes(*variant));
  return bytes_beside_plans(*this, variants) + cell_edges_bytes() + plan;
}

bool any_residual(const std::vector<const Variant*>& variants) {
  return std::any_of(variants.begin(), variants.end(),
                     [](const Variant* variant) { return variant->writes_residual(); });
}

}  // namespace edgemetrics
