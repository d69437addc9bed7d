#include "bench/measure/memory_needs.hpp"

#include "kernels/ring/leads.hpp"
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

void MeshSize::add_cells(Shape shape, double count) {
  const ShapeTable& table = table_of(shape);
  cells += count;
  corners += count * table.corners;
  cell_edges += count * table.edge_count;
  if (!table.is_simplex()) other_cell_edges += count * table.edge_count;
}

MeshSize MeshSize::of(const GridSpec& grid) {
  MeshSize size{grid.dimension, grid.node_count(), grid.edge_count()};
  for (const Shape shape : all_shapes) size.add_cells(shape, grid.count_of(shape));
  return size;
}

MeshSize MeshSize::of(const Mesh& mesh, std::size_t edges) {
  MeshSize size{mesh.dimension, double(mesh.node_count()), double(mesh.node_count())};
  for (const Block& block : mesh.blocks()) {
    size.add_cells(block.shape, double(block.size()));
    // By Euler's formula, with each face shared by two cells.
    size.edges += double(block.size()) * std::max(1.0, table_of(block.shape).face_count / 2.0 - 1);
  }
  if (edges > 0) size.edges = double(edges);
  return size;
}

double MeshSize::mesh_bytes() const { return 8 * dimension * nodes + 4 * corners; }
double MeshSize::edge_list_bytes() const { return 8 * edges + 4 * nodes; }
double MeshSize::metrics_bytes() const { return 8 * dimension * edges + 8 * nodes; }
double MeshSize::cell_edges_bytes() const { return 4 * cell_edges; }
double MeshSize::upper_star_bytes() const { return 4 * (corners - cells) + 8 * nodes; }
double MeshSize::flow_bytes() const { return 8 * (dimension * (dimension + 2) + 4) * nodes; }

double MeshSize::plan_bytes(const Variant& variant) const {
  const bool narrow_leads = 3 * widest_edge * dimension < NarrowWord::reach;
  const std::array<double, 3> ring_bytes_per_edge{9, narrow_leads ? 18.0 : 26.0, 130};
  const bool only_triangles = dimension == 2 && other_cell_edges == 0;
  const double for_volumes =
      only_triangles ? 30 * nodes : 5 * edges + 10 * nodes + std::min(4 * edges, 1e8);
  if (variant.uses_rings)
    return ring_bytes_per_edge.at(dimension - 2) * edges + 12 * other_cell_edges +
           (variant.writes_volumes() ? for_volumes : 0);
  return variant.copies_items ? cell_edges_bytes() + 4 * (corners + cells) : 0;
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
  const double copy_of_cells = 4 * corners;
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
