#pragma once

#include "base/adjacency.hpp"
#include "mesh/mesh.hpp"

namespace edgemetrics {

/// Coordinates, and cells that may be rewound where they are.
using Rewindable = MeshArrays<std::span<const double>, std::span<Index>>;

template <class Points>
Rewindable rewindable(MeshArrays<Points, Array<Index>>& mesh) {
  Rewindable view{mesh.dimension, mesh.points, mesh.simplices};
  for (const Shape shape : other_shapes) view.others[shape] = mesh.others[shape];
  return view;
}

/// Turns a cell inside out, in place.
void mirror_cell(Shape shape, Index* cell);

/// Rewinds every cell of negative volume.
void orient_by_volume(Rewindable mesh, int threads);

/// Rewinds cells until all neighbours agree and each connected piece has a positive total volume.
/// Only a mesh with flat or inverted cells needs this; it runs on one thread.
void orient_by_neighbours(Rewindable mesh, const Adjacency& upper_star);

/// Cells whose signed volume is negative or zero to within rounding, or in which some corner's part
/// is not positive.
std::size_t count_inverted_cells(const MeshView& mesh, int threads, Index index_base = 0);

/// Cells with a volume, of either sign, in which some corner's part has not that sign.
struct FoldedCells {
  std::size_t count = 0;
  std::size_t first_cell = 0;
  Index first_node = no_index;
};
FoldedCells find_folded_cells(const MeshView& mesh, int threads);

/// How many cells differ between two windings of the same lists.
std::size_t count_rewound_cells(const MeshView& before, const MeshView& after);

}  // namespace edgemetrics
