#pragma once

#include "mesh/mesh.hpp"

namespace edgemetrics {

/// Returns the nodes in the order in which a Hilbert curve through the bounding cube meets them. It
/// stays local at any range of scales.
Array<Index> hilbert_order(const MeshView& mesh, int threads);

}  // namespace edgemetrics
