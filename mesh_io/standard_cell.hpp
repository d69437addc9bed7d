// Recognises a standard shape by its faces.
#pragma once

#include "mesh_io/mesh_builder.hpp"

namespace edgemetrics {

/// The cell with these faces, each wound outward, or in 2D with these edges, if it has a standard
/// shape. A face has its nodes in their own order, and then no_index.
std::optional<std::pair<Shape, ElementNodes>> standard_cell(const std::vector<FaceKey>& faces);

/// A polygon without the nodes that repeat the one before them. It has no nodes at all if more than
/// four remain.
FaceKey without_repeats(std::span<const Index> polygon);

}  // namespace edgemetrics
