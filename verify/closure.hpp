#pragma once

#include "mesh/mesh.hpp"

namespace edgemetrics {

/// Per node, the sum of its outward edge normals and 1 / D of its boundary faces' normals: zero if
/// the dual cell is closed.
Array<double> closure_vectors(const MeshView& mesh, std::span<const Index> edges,
                              std::span<const Index> boundary_faces, const double* normals,
                              int threads);

/// Per node, the size of that sum over the summed sizes of its edge normals, in the maximum norm.
Array<double> closure_errors(const MeshView& mesh, std::span<const Index> edges,
                             std::span<const Index> boundary_faces, const double* normals,
                             int threads);

}  // namespace edgemetrics
