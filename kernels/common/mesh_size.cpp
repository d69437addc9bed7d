#include "kernels/common/mesh_size.hpp"

namespace edgemetrics {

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
  size.widest_edge = size.nodes / double(grid.side);
  size.is_local = true;
  return size;
}

MeshSize MeshSize::of(const Mesh& mesh, std::size_t edges) {
  MeshSize size{mesh.dimension, double(mesh.node_count()), double(mesh.node_count())};
  for (const Section& section : mesh.sections()) {
    size.add_cells(section.shape, double(section.size()));
    // This follows from Euler's formula, with each face shared by two cells.
    size.edges +=
        double(section.size()) * std::max(1.0, table_of(section.shape).face_count / 2.0 - 1);
  }
  size.widest_edge = size.nodes;
  if (edges > 0) size.edges = double(edges);
  return size;
}

MeshSize MeshSize::in_order(const std::string& order) const {
  MeshSize size = *this;
  if (order == "given") return size;
  size.widest_edge = nodes;
  size.is_local = order != "random";
  return size;
}

double MeshSize::bytes_of(const Field& field) const {
  const double rows = field.per == Per::node       ? nodes
                      : field.per == Per::edge     ? edges
                      : field.per == Per::edge_end ? 2 * edges
                      : field.per == Per::cell     ? cells
                                                   : 0;
  return rows * double(field.row_bytes(std::size_t(dimension)));
}

}  // namespace edgemetrics
