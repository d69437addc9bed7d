#pragma once

#include "base/parallel.hpp"

namespace edgemetrics {

/// Calls visit(node, other_end, edge) for both ends of every edge of a sorted list. All calls for a
/// node come from one thread. It shares nothing with the strategies that it helps to check.
template <class Visit>
void for_each_edge_end(std::span<const Index> edges, std::size_t node_count, int threads,
                       const Visit& visit) {
  parallel_ranges(node_count, threads, [&](Range owned) {
    for (std::size_t edge = 0; 2 * edge < edges.size() && edges[2 * edge] < owned.end; ++edge) {
      const std::size_t lower = edges[2 * edge];
      const std::size_t higher = edges[2 * edge + 1];
      if (lower >= owned.begin) visit(lower, higher, edge);
      if (higher - owned.begin < owned.size()) visit(higher, lower, edge);
    }
  });
}

}  // namespace edgemetrics
