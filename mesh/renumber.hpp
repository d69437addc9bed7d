#pragma once

#include <string>
#include <vector>

#include "mesh/mesh.hpp"

namespace edgemetrics {

/// given, random, rcm, hilbert.
const std::vector<std::string>& order_names();

/// A valid mesh with its nodes in the named order. `random` shuffles the cells too; `rcm` and
/// `hilbert` sort them by lowest node, and the nodes within each simplex, so that cell loops gain
/// as much as edge loops and their tests of an edge's direction become predictable. build_topology
/// restores the winding.
Mesh renumbered(Mesh mesh, const std::string& order, int threads);

/// The nodes in the order in which a Hilbert curve through the bounding cube meets them. It stays
/// local at any range of scales.
Array<Index> hilbert_order(const MeshView& mesh, int threads);

Array<Index> random_order(std::size_t count, std::uint64_t seed);

}  // namespace edgemetrics
