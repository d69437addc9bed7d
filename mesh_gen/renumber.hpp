#pragma once

#include <string>
#include <vector>

#include "mesh/node_order.hpp"

namespace edgemetrics {

/// Returns given, random, rcm and hilbert.
const std::vector<std::string>& order_names();

/// Returns a valid mesh with its nodes in the named order. `random` shuffles the cells too; `rcm`
/// and `hilbert` sort them by lowest node, and the nodes within each simplex, so that cell loops
/// gain as much as edge loops and their tests of an edge's direction become predictable.
/// build_topology restores the winding.
Mesh renumbered(Mesh mesh, const std::string& order, int threads);

Array<Index> random_order(std::size_t count, std::uint64_t seed);

}  // namespace edgemetrics
