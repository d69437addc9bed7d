#pragma once

#include <string>

#include "kernels/common/field.hpp"
#include "mesh_gen/grid.hpp"

namespace edgemetrics {

/// What estimates of memory need to know of a mesh, which may not exist yet.
struct MeshSize {
  int dimension;
  double nodes;
  double edges;
  double cells = 0;
  // These three are summed over the cells.
  double corners = 0;
  double cell_edges = 0;
  double other_cell_edges = 0;           // in cells that are not simplices
  double widest_edge = max_index_count;  // the largest difference of an edge's node numbers
  bool is_local = false;                 // whether the numbering is known to keep neighbours near

  void add_cells(Shape shape, double count);

  /// The grid is in the generator's own order.
  static MeshSize of(const GridSpec& grid);
  /// The edges are estimated, unless they are given.
  static MeshSize of(const Mesh& mesh, std::size_t edges = 0);

  /// Once renumbered, an edge may join any two nodes.
  MeshSize in_order(const std::string& order) const;

  bool is_mixed() const { return other_cell_edges > 0; }

  /// The boundary counts as nothing.
  double bytes_of(const Field& field) const;
  double mesh_bytes() const { return 8 * dimension * nodes + 4 * corners; }
  double edge_list_bytes() const { return 8 * edges + 4 * nodes; }
  double cell_edges_bytes() const { return 4 * cell_edges; }
  double upper_star_bytes() const { return 4 * (corners - cells) + 8 * nodes; }
};

}  // namespace edgemetrics
