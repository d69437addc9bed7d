#pragma once

#include "adjoint/edge_finder.hpp"

namespace edgemetrics {

/// The rings and the gaps of a mesh's tetrahedra, in an order that does not depend on the threads.
std::array<AdjointItems, 2> lists_of_rings(const MeshView& mesh, std::size_t node_count, Index base,
                                           const EdgeFinder& edges, int threads);

}  // namespace edgemetrics
