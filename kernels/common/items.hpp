#pragma once

#include "mesh/topology.hpp"
#include "ring/layout/counts.hpp"

namespace edgemetrics {

/// What a loop visits, and where it adds its values.
enum class Items {
  none,
  cell_to_edges,
  cell_to_nodes,
  edge_to_nodes,
  face_to_edges,  // the faces that bound the simplices, be it against other cells
  face_to_nodes   // the faces that bound the mesh
};

/// The cells, edges or faces that such a loop visits.
Sections items_of(Items items, const MeshView& mesh, const Topology& topology);

/// How many items of each kind one call evaluates.
struct ItemCounts {
  int dimension;
  double edges = 0;
  double nodes = 0;
  double simplices = 0;
  ByOtherShape<double> others{};
  double simplex_faces = 0;  // in the boundary loop
  double quad_faces = 0;
  RingCounts ring{};

  static ItemCounts of(const MeshView& mesh, const Topology& topology, Items boundary_items,
                       const RingCounts& ring);
};

}  // namespace edgemetrics
