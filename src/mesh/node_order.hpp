// Orders of the nodes. An order lists, for each new number, the old one.
#pragma once

#include "mesh/mesh.hpp"

namespace edgemetrics {

/// Returns the nodes in the order in which a Hilbert curve through the bounding cube meets them. It
/// stays local at any range of scales.
Array<Index> hilbert_order(const MeshView& mesh, int threads);

/// Returns the reverse Cuthill-McKee order of the graph with these pairs of nodes as its edges.
/// Neither the order of the pairs nor their directions matter.
Array<Index> reverse_cuthill_mckee(std::size_t node_count, std::span<const Index> edges,
                                   int threads);

/// Returns, for each old number, the new one.
Array<Index> new_numbers_in(std::span<const Index> order, int threads);

/// Gives the nodes of a table their new numbers. The table counts from `base`, and its entries of
/// no_index stay.
void renumber_nodes(std::span<Index> table, std::span<const Index> new_numbers, int threads,
                    Index base = 0);

/// Returns the rows of a table, sorted stably by their lowest node. Rows of no_index come last.
Array<Index> rows_by_lowest_node(std::span<const Index> table, std::size_t width,
                                 std::size_t node_count, int threads);

}  // namespace edgemetrics
