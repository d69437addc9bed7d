#include "verify/tolerances.hpp"

#include "verify/edge_ends.hpp"

namespace edgemetrics {

Tolerances::Tolerances(const MeshView& mesh, const Topology& topology, int threads)
    : dimension_(std::size_t(mesh.dimension)),
      points_(mesh.points),
      extents_(filled_array(mesh.points.size(), 0.0, threads)),
      valences_(filled_array<Index>(mesh.node_count(), 0, threads)) {
  for_each_edge_end(topology.edges, mesh.node_count(), threads,
                    [&](std::size_t node, std::size_t other, std::size_t /*edge*/) {
                      ++valences_[node];
                      for (std::size_t axis = 0; axis < dimension_; ++axis) {
                        double& extent = extents_[node * dimension_ + axis];
                        extent = std::max(extent, std::abs(points_[other * dimension_ + axis] -
                                                           points_[node * dimension_ + axis]));
                      }
                    });
}

double Tolerances::volume_scale(std::size_t node) const {
  double volume = 1;
  for (std::size_t axis = 0; axis < dimension_; ++axis)
    volume *= extents_[node * dimension_ + axis];
  return volume;
}

}  // namespace edgemetrics
