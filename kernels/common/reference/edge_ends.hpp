#pragma once

#include "base/parallel.hpp"

namespace edgemetrics {

/// Both ends of every edge of a sorted list. It shares nothing with the strategies that it helps to
/// check.
class EdgeEnds {
 public:
  struct NodeRows {
    const double* first;  // the row of the first node that is asked for
    std::size_t width;
  };

  EdgeEnds(std::span<const Index> edges, int threads)
      : edges_(edges), threads_(threads), highest_((edges.size() / 2 + stretch - 1) / stretch) {
    parallel_for(highest_.size(), threads, [&](std::size_t number) {
      const Range range = edges_of(number);
      highest_[number] = *std::max_element(&edges[2 * range.begin], edges.data() + 2 * range.end);
    });
  }

  /// Calls visit(node, other_end, edge) at these nodes. All calls for a node come from one thread.
  /// The rows of the arrays in `written` are fetched ahead, for a scattered numbering.
  template <class Visit>
  void for_each(Range nodes, const Visit& visit,
                std::initializer_list<NodeRows> written = {}) const {
    parallel_ranges(nodes.size(), threads_, [&](Range mine) {
      const std::size_t first = nodes.begin + mine.begin;
      for (std::size_t number = 0; number < highest_.size(); ++number) {
        const Range range = edges_of(number);
        if (highest_[number] < first || edges_[2 * range.begin] >= first + mine.size()) continue;
        for (std::size_t edge = range.begin; edge < range.end; ++edge) {
          const std::size_t lower = edges_[2 * edge];
          const std::size_t higher = edges_[2 * edge + 1];
          const std::size_t later = edges_[std::min(2 * (edge + lookahead) + 1, edges_.size() - 1)];
          // Masking keeps this free of a branch that the numbering would make random.
          const std::size_t row =
              mine.begin + ((later - first) & -std::size_t(later - first < mine.size()));
          for (const NodeRows& rows : written) __builtin_prefetch(rows.first + row * rows.width, 1);
          if (lower - first < mine.size()) visit(lower, higher, edge);
          if (higher - first < mine.size()) visit(higher, lower, edge);
        }
      }
    });
  }

 private:
  static constexpr std::size_t stretch = 4096, lookahead = 32;

  Range edges_of(std::size_t number) const {
    return {number * stretch, std::min(edges_.size() / 2, (number + 1) * stretch)};
  }

  std::span<const Index> edges_;
  int threads_;
  std::vector<Index> highest_;  // of each stretch of edges, so that a thread can skip it
};

}  // namespace edgemetrics
