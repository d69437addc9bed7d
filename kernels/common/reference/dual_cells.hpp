// The reference. It builds every dual cell explicitly, in long double and relative to its node, and
// shares no formula with the kernels.
#pragma once

#include <functional>

#include "mesh/topology.hpp"

namespace edgemetrics {

struct DualCell {
  Index node;
  long double volume;
  /// There is one for each edge that starts at the node, in their order.
  std::vector<std::array<long double, 4>> normals;
};

/// Calls `visit`, from several threads, for about one node in `one_in`.
void for_each_dual_cell(const MeshView& mesh, const Topology& topology, std::size_t one_in,
                        int threads, const std::function<void(const DualCell&)>& visit);

/// The outward area vector of a corner's share of a boundary face.
std::array<long double, 4> exact_corner_normal(const MeshView& mesh, std::span<const Index> face,
                                               std::size_t corner);

}  // namespace edgemetrics
