#pragma once

#include "mesh/topology.hpp"
#include "ring/layout/call.hpp"

namespace edgemetrics {

inline constexpr std::size_t line_bytes = 64;
inline constexpr std::size_t line_doubles = line_bytes / sizeof(double);

/// Fetches a block's cold nodes into the L2 cache, a few at each step: their coordinates, and their
/// rows in a second array, which may be null. GCC drops a call that only prefetches, hence the
/// inlining.
template <int D, int SecondWidth>
class NodePrefetcher {
 public:
  NodePrefetcher(const RingCall& call, const RingBlock& block, const double* points,
                 const double* second)
      : left_(block.cold_nodes),
        points_(points),
        second_(second),
        in_groups_(call.cold_in_groups) {}

  /// A group, or else this many nodes.
  [[gnu::always_inline]] void step(int nodes) {
    if (in_groups_) return next<nodes_per_group>();
    for (int i = 0; i < nodes; ++i) next<1>();
  }

 private:
  template <std::size_t Rows>
  [[gnu::always_inline]] void next() {
    if (left_.empty()) return;
    fetch<Rows * D>(points_ + std::size_t{left_.front()} * D);
    if (second_ != nullptr)
      fetch<Rows * SecondWidth>(second_ + std::size_t{left_.front()} * SecondWidth);
    left_ = left_.subspan(1);
  }

  template <std::size_t Doubles>
  [[gnu::always_inline]] static void fetch(const double* first) {
    for (std::size_t at = 0; at < Doubles; at += line_doubles) __builtin_prefetch(first + at, 0, 2);
    // A row may straddle two lines, and a point in 3D is read as four doubles.
    if (Doubles % line_doubles > 1 || Doubles > line_doubles)
      __builtin_prefetch(first + Doubles - (Doubles == 2 ? 1 : 0), 0, 2);
  }

  std::span<const Index> left_;
  const double *points_, *second_;
  bool in_groups_;
};

}  // namespace edgemetrics
