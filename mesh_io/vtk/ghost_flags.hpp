// The arrays by which VTK, VisIt and solvers mark ghost and blanked cells.
#pragma once

#include "mesh_io/vtk/dataset.hpp"

namespace edgemetrics {

enum class VtkOwner { cells, points };

/// Whether an array of this name holds such flags, and so no tags.
bool names_ghost_flags(const std::string& name);

/// For each cell, whether it is a ghost or blanked; for each point, whether it is blanked. Empty if
/// no array says so. Throws InvalidMesh for an array of the wrong length.
std::vector<bool> ghost_flags_in(const std::vector<VtkArray>& arrays, VtkOwner owner,
                                 std::size_t count, const MeshBuilder& builder);

}  // namespace edgemetrics
