#pragma once

#include "base/adjacency.hpp"
#include "mesh/mesh.hpp"

namespace edgemetrics {

/// Rewinds every cell of negative volume. `cells` is the storage that `mesh` views.
void orient_by_volume(const MeshView& mesh, std::span<Index> cells, int threads);

/// Rewinds cells until all neighbours agree and each connected piece has a positive total volume.
/// Only a mesh with flat or inverted cells needs this; it runs on one thread.
void orient_by_neighbours(const MeshView& mesh, std::span<Index> cells,
                          const Adjacency& upper_star);

/// Cells whose signed volume is negative, or zero to within rounding.
std::size_t count_inverted_cells(const MeshView& mesh, int threads, Index index_base = 0);

/// How many cells differ between two windings of the same list.
std::size_t count_rewound_cells(const MeshView& before, std::span<const Index> after);

}  // namespace edgemetrics
