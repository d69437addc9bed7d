#include "kernels/common/reference/tolerances.hpp"

#include "kernels/common/reference/edge_ends.hpp"

namespace edgemetrics {

Tolerances::Tolerances(const MeshView& mesh, const Topology& topology, int threads)
    : dimension_(std::size_t(mesh.dimension)),
      points_(mesh.points),
      extents_(filled_array<std::uint32_t>(mesh.points.size(), 0, threads)),
      valences_(filled_array<Index>(mesh.node_count(), 0, threads)) {
  const auto reach = [&](std::size_t node, std::size_t other) {
    for (std::size_t axis = 0; axis < dimension_; ++axis) {
      const double length =
          std::abs(points_[other * dimension_ + axis] - points_[node * dimension_ + axis]);
      std::uint32_t& longest = extents_[node * dimension_ + axis];
      longest = std::max(longest, std::uint32_t(std::bit_cast<std::uint64_t>(length) >> 32));
    }
  };
  EdgeEnds(topology.edges, threads)
      .for_each({0, mesh.node_count()},
                [&](std::size_t node, std::size_t other, std::size_t /*edge*/) {
                  ++valences_[node];
                  reach(node, other);
                });
  // In these cells, not all nodes are joined by edges.
  const Sections cells = mesh.sections();
  parallel_ranges(mesh.node_count(), threads, [&](Range owned) {
    for (std::size_t cell = mesh.simplex_count(); cell < cells.rows(); ++cell) {
      const std::span<const Index> nodes = cells[cell];
      for (const Index node : nodes) {
        for (std::size_t i = 0; node - owned.begin < owned.size() && i < nodes.size(); ++i)
          reach(node, nodes[i]);
      }
    }
  });
}

double Tolerances::volume_scale(std::size_t node) const {
  double volume = 1;
  for (std::size_t axis = 0; axis < dimension_; ++axis) volume *= extent(node * dimension_ + axis);
  return volume;
}

}  // namespace edgemetrics
