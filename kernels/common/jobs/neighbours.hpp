#pragma once

#include "mesh/topology.hpp"

namespace edgemetrics {

/// Each node's edges and neighbours, both rising. It is also the pattern of block-sparse rows.
struct Neighbours {
  Adjacency edges;
  Array<Index> nodes;  // for each entry of `edges`, the other end

  Neighbours(const Topology& topology, int threads)
      : edges(edges_at_nodes(topology, threads)), nodes(edges.items.size()) {
    parallel_for(edges.first.size() - 1, threads, [&](std::size_t node) {
      for (std::size_t i = edges.first[node]; i < edges.first[node + 1]; ++i)
        nodes[i] = topology.other_end(edges.items[i], Index(node));
    });
  }

  /// For each end of each edge, its entry in that end's list.
  Array<Index> slots(int threads) const {
    Array<Index> found(nodes.size());
    parallel_for(edges.first.size() - 1, threads, [&](std::size_t node) {
      for (std::size_t i = edges.first[node]; i < edges.first[node + 1]; ++i)
        found[2 * std::size_t{edges.items[i]} + (nodes[i] < node ? 1 : 0)] = Index(i);
    });
    return found;
  }

  std::size_t bytes() const { return bytes_of(edges.first, edges.items, nodes); }
};

}  // namespace edgemetrics
