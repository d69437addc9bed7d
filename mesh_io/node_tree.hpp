// A k-d tree of nodes that have marks. A search skips every branch without the mark it wants.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "base/array.hpp"
#include "base/vec.hpp"

namespace edgemetrics {

struct Bounds {
  Vec<3> low{{HUGE_VAL, HUGE_VAL, HUGE_VAL}}, high{{-HUGE_VAL, -HUGE_VAL, -HUGE_VAL}};

  void include(const Vec<3>& point) {
    unrolled<3>([&](int axis) {
      low[axis] = std::min(low[axis], point[axis]);
      high[axis] = std::max(high[axis], point[axis]);
    });
  }
  bool meets(const Bounds& other) const {
    bool all = true;
    unrolled<3>(
        [&](int axis) { all &= low[axis] <= other.high[axis] && other.low[axis] <= high[axis]; });
    return all;
  }
};

inline double longest_side_of(const Bounds& box) {
  const Vec<3> sides = box.high - box.low;
  return std::max({sides[0], sides[1], sides[2]});
}

struct MarkedNode {
  Vec<3> point;
  Index number;
  std::uint32_t marks;  // a bit each
};

class NodeTree {
 public:
  explicit NodeTree(Array<MarkedNode> nodes) : nodes_(std::move(nodes)) {
    branches_.reserve(4 * nodes_.size() / leaf_nodes + 1);
    grow(0, nodes_.size());
  }

  /// Calls visit(node) for each that has the mark, if may_hold(bounds) for all branches around it.
  /// Returns the number of branches and nodes that it looked at.
  template <class MayHold, class Visit>
  std::ptrdiff_t search(std::uint32_t mark, const MayHold& may_hold, const Visit& visit) const {
    std::ptrdiff_t steps = 0;
    for (std::size_t at = 0; at < branches_.size(); ++steps) {
      const Branch& branch = branches_[at];
      const bool open = (branch.marks & mark) != 0 && may_hold(branch.bounds);
      at = open ? at + 1 : branch.next;
      if (!open || at != branch.next) continue;
      for (Index node = branch.first; node < branch.end; ++node, ++steps) {
        if ((nodes_[node].marks & mark) != 0) visit(nodes_[node]);
      }
    }
    return steps;
  }

 private:
  static constexpr std::size_t leaf_nodes = 32;

  /// Its children follow it.
  struct Branch {
    Bounds bounds;
    std::uint32_t marks = 0;
    Index first = 0, end = 0;  // its nodes
    Index next = 0;            // the first branch that is not part of it
  };

  // NOLINTNEXTLINE(misc-no-recursion): each level leaves at most three quarters of the nodes
  void grow(std::size_t first, std::size_t end) {
    const auto begin = nodes_.begin() + std::ptrdiff_t(first),
               last = nodes_.begin() + std::ptrdiff_t(end);
    Branch branch{.bounds = {}, .first = Index(first), .end = Index(end)};
    for (auto node = begin; node != last; ++node) {
      branch.bounds.include(node->point);
      branch.marks |= node->marks;
    }
    const std::size_t own = branches_.size();
    branches_.push_back(branch);
    if (end - first > leaf_nodes) {
      const Vec<3> sides = branch.bounds.high - branch.bounds.low;
      const int axis = int(std::max_element(sides.at.begin(), sides.at.end()) - sides.at.begin());
      const double middle = branch.bounds.low[axis] + sides[axis] / 2;
      auto cut = std::partition(begin, last,
                                [&](const MarkedNode& node) { return node.point[axis] < middle; });
      if (4 * std::min(cut - begin, last - cut) < last - begin) {
        cut = begin + (last - begin) / 2;
        std::nth_element(begin, cut, last, [&](const MarkedNode& a, const MarkedNode& b) {
          return a.point[axis] < b.point[axis];
        });
      }
      grow(first, std::size_t(cut - nodes_.begin()));
      grow(std::size_t(cut - nodes_.begin()), end);
    }
    branches_[own].next = Index(branches_.size());
  }

  Array<MarkedNode> nodes_;
  std::vector<Branch> branches_;
};

}  // namespace edgemetrics
