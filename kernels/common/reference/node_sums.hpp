// A reference for a loop over edges that adds to nodes. Each node sums over its own edges, so it
// shares no code with a strategy.
#pragma once

#include <functional>

#include "kernels/common/mesh_size.hpp"
#include "kernels/common/problem.hpp"
#include "kernels/common/reference/check.hpp"

namespace edgemetrics {

using Long3 = std::array<long double, 3>;

/// An edge as one of its nodes sees it.
struct EdgeAtNode {
  std::size_t node, other;
  Long3 outward_normal;
};

class NodeSums {
 public:
  /// add(edge, row) adds the edge's term to its node's row, and returns the size of that term.
  NodeSums(const Problem& problem, std::size_t width,
           const std::function<double(const EdgeAtNode&, double*)>& add);

  Check compare(const std::string& name, const double* rows, int threads) const;

  static double bytes_for(const Field& output, const MeshSize& size) {
    return size.bytes_of(output) + (sizeof(double) + sizeof(Index)) * size.nodes;
  }

 private:
  std::size_t width_;
  Array<double> values_;
  Array<double> sizes_;  // of each node's terms, summed
  Array<Index> terms_;
};

}  // namespace edgemetrics
