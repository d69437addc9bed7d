// Estimates of the memory that work on a mesh takes, made before it starts.
#pragma once

#include "kernels/variant.hpp"
#include "mesh_gen/grid.hpp"

namespace edgemetrics {

struct MeshSize {
  int dimension;
  double nodes;
  double edges;
  double cells = 0;
  // Summed over the cells.
  double corners = 0;
  double cell_edges = 0;
  double other_cell_edges = 0;           // of those that are not simplices
  double widest_edge = max_index_count;  // the largest difference of an edge's node numbers

  void add_cells(Shape shape, double count);

  static MeshSize of(const GridSpec& grid);
  /// The edges are estimated, unless they are given.
  static MeshSize of(const Mesh& mesh, std::size_t edges = 0);

  double mesh_bytes() const;
  double edge_list_bytes() const;
  double metrics_bytes() const;
  double cell_edges_bytes() const;
  double upper_star_bytes() const;
  /// The residual's inputs and outputs.
  double flow_bytes() const;
  /// What a plan holds of its own, unless it has private copies: those count themselves.
  double plan_bytes(const Variant& variant) const;
  /// What checking a result takes for a moment.
  double check_bytes() const;
  /// A team's own copy of all that it reads.
  double input_bytes(const std::vector<const Variant*>& variants) const;

  // Peak bytes, the mesh included.
  double to_convert() const;
  double to_compute() const;
  /// One variant at a time.
  double to_verify(const std::vector<const Variant*>& variants) const;
  /// One variant at a time, beside its baseline.
  double to_time(const std::vector<const Variant*>& variants) const;
};

bool any_residual(const std::vector<const Variant*>& variants);

}  // namespace edgemetrics
