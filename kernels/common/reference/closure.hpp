#pragma once

#include <functional>

#include "base/parallel.hpp"
#include "mesh/mesh.hpp"

namespace edgemetrics {

/// Sums are formed for this many nodes at a time, to bound the memory that a check takes.
inline constexpr std::size_t closure_window_nodes = std::size_t{1} << 21;

/// Takes a range of nodes and a vector for each of them.
using ClosureVisitor = std::function<void(Range, const double*)>;

/// Per node, the sum of its outward edge normals and its shares of the boundary faces: zero if
/// the dual cell is closed.
void visit_closure_vectors(const MeshView& mesh, std::span<const Index> edges,
                           const Faces& boundary, const double* normals, int threads,
                           const ClosureVisitor& visit,
                           std::size_t window_nodes = closure_window_nodes);

/// Returns for each node the size of that sum over the summed sizes of its edge normals, in the
/// maximum norm.
Array<double> closure_errors(const MeshView& mesh, std::span<const Index> edges,
                             const Faces& boundary, const double* normals, int threads);

}  // namespace edgemetrics
