#pragma once

#include "adjoint/items.hpp"

namespace edgemetrics {

/// Finds an edge in a list of any order and direction.
class EdgeFinder {
 public:
  EdgeFinder(std::span<const Index> edges, Index base, std::size_t nodes, int threads)
      : at_(group_by_key(nodes, edges.size() / 2, threads,
                         [&](std::size_t edge, const auto& emit) {
                           emit(std::min(edges[2 * edge], edges[2 * edge + 1]) - base);
                         })),
        entries_(at_.items.size()) {
    parallel_for(nodes, threads, [&](std::size_t node) {
      for (std::size_t i = at_.first[node]; i < at_.first[node + 1]; ++i) {
        const std::size_t edge = at_.items[i];
        const Index from = edges[2 * edge] - base, to = edges[2 * edge + 1] - base;
        entries_[i] = std::uint64_t{std::max(from, to)} << 32 | edge |
                      (from > to ? AdjointItems::reversed : 0);
      }
      std::sort(entries_.data() + at_.first[node], entries_.data() + at_.first[node + 1]);
    });
  }

  /// Returns the edge's number, with the bit `reversed` if it runs the other way.
  Index find(Index from, Index to) const {
    const std::size_t lower = std::min(from, to);
    const auto entry = *std::lower_bound(entries_.data() + at_.first[lower],
                                         entries_.data() + at_.first[lower + 1],
                                         std::uint64_t{std::max(from, to)} << 32);
    return Index(entry) ^ (from > to ? AdjointItems::reversed : 0);
  }

 private:
  Adjacency at_;                  // the lower node
  Array<std::uint64_t> entries_;  // the higher node, and then what find() gives
};

}  // namespace edgemetrics
