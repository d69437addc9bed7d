#include "kernels/common/items.hpp"

namespace edgemetrics {

Sections items_of(Items items, const MeshView& mesh, const Topology& topology) {
  if (items == Items::cell_to_edges || items == Items::cell_to_nodes) return mesh.sections();
  Sections sections;
  if (items == Items::edge_to_nodes) {
    sections.add(Shape::line, topology.edges);
  } else if (items == Items::face_to_edges && mesh.is_mixed()) {
    sections.add(simplex_of(mesh.dimension - 1), topology.simplex_rim);
  } else if (items != Items::none) {
    sections = topology.boundary.sections(mesh.dimension);
  }
  return sections;
}

ItemCounts ItemCounts::of(const MeshView& mesh, const Topology& topology, Items boundary_items,
                          const RingCounts& ring) {
  ItemCounts counts{mesh.dimension, double(topology.edge_count()), double(mesh.node_count()),
                    double(mesh.simplex_count())};
  for (const Shape shape : other_shapes)
    counts.others[shape] = double(Section{shape, mesh.others[shape]}.size());
  for (const Section& faces : items_of(boundary_items, mesh, topology))
    (faces.shape == Shape::quad ? counts.quad_faces : counts.simplex_faces) = double(faces.size());
  counts.ring = ring;
  return counts;
}

}  // namespace edgemetrics
