// Reverse Cuthill-McKee: a breadth-first search that takes neighbours by rising degree, reversed.
// Each connected piece starts from the far end of a first such search.
#include "base/adjacency.hpp"
#include "mesh/node_order.hpp"

namespace edgemetrics {
namespace {

Adjacency neighbours_in(std::size_t node_count, std::span<const Index> edges, int threads) {
  return group_by_key(
      node_count, edges.size(), threads,
      [&](std::size_t end, const auto& emit) { emit(edges[end]); },
      [&](std::size_t end) { return edges[end ^ 1U]; });
}

class BreadthFirstSearch {
 public:
  explicit BreadthFirstSearch(Adjacency neighbours)
      : neighbours_(std::move(neighbours)), searches_(neighbours_.first.size() - 1, 0) {}

  bool has_met(Index node) const { return searches_[node] != 0; }

  /// Appends the connected piece of `start` to the order.
  void search_from(Index start, Array<Index>& order) {
    const char number = ++searches_[start];
    order.push_back(start);
    for (std::size_t next = order.size() - 1; next < order.size(); ++next) {
      // In a scattered numbering, each row of neighbours misses the cache.
      const auto later = [&](std::size_t steps) {
        return order[std::min(next + steps, order.size() - 1)];
      };
      __builtin_prefetch(&neighbours_.first[later(16)]);
      __builtin_prefetch(neighbours_[later(8)].data());

      const auto added = std::ptrdiff_t(order.size());
      for (const Index other : neighbours_[order[next]]) {
        if (std::exchange(searches_[other], number) != number) order.push_back(other);
      }
      std::sort(order.begin() + added, order.end(), [&](Index a, Index b) {
        return std::pair(neighbours_[a].size(), a) < std::pair(neighbours_[b].size(), b);
      });
    }
  }

 private:
  Adjacency neighbours_;
  std::vector<char> searches_;  // how many have met each node
};

}  // namespace

Array<Index> reverse_cuthill_mckee(std::size_t node_count, std::span<const Index> edges,
                                   int threads) {
  BreadthFirstSearch search(neighbours_in(node_count, edges, threads));
  Array<Index> order;
  order.reserve(node_count);
  for (Index node = 0; node < node_count; ++node) {
    if (search.has_met(node)) continue;
    const std::size_t placed = order.size();
    search.search_from(node, order);
    const Index far_end = order.back();
    order.resize(placed);
    search.search_from(far_end, order);
  }
  std::reverse(order.begin(), order.end());
  return order;
}

}  // namespace edgemetrics
