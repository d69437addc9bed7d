// The volumes of nodes that several threads reach.
#include "kernels/ring/ring_plan.hpp"

namespace edgemetrics {

void RingPlan::park_shared_nodes(int builders) {
  const auto for_each_sum = [&](const auto& visit) {
    run_parts(threads(), builders, [&](int part) {
      for (const RingBlock& block : parts_[part].blocks) {
        for (NodeSum& sum : block.sums) visit(Index(part), sum);
      }
    });
  };
  // One of the parts that reach a node leaves its number there; any other then marks it shared.
  constexpr Index shared = no_index - 1;
  constexpr auto relaxed = std::memory_order_relaxed;
  Array<Index> marks = filled_array(node_count_, no_index, builders);
  const auto mark = [&](const NodeSum& sum) { return std::atomic_ref<Index>(marks[sum.node]); };
  for_each_sum([&](Index part, NodeSum& sum) { mark(sum).store(part, relaxed); });
  for_each_sum([&](Index part, NodeSum& sum) {
    if (mark(sum).load(relaxed) != part) mark(sum).store(shared, relaxed);
  });
  std::vector<std::vector<Index>> parked_by_part(parts_.size());
  for_each_sum([&](Index part, NodeSum& sum) {
    if (marks[sum.node] != shared) return;
    sum.parked = 1;
    parked_by_part[part].push_back(sum.node);
  });

  for (Index node = 0; node < node_count_; ++node) {
    if (marks[node] != shared) continue;
    marks[node] = Index(shared_nodes_.size());
    shared_nodes_.push_back(node);
  }
  std::vector<Index> parked_nodes;
  for (std::size_t part = 0; part < parts_.size(); ++part) {
    parts_[part].first_parked = parked_nodes.size();
    parked_nodes.insert(parked_nodes.end(), parked_by_part[part].begin(),
                        parked_by_part[part].end());
  }
  require_index_range(double(parked_nodes.size()), "partial sums");
  parked_ = filled_array(parked_nodes.size(), 0.0, builders);
  parked_of_shared_ =
      group_by_key(shared_nodes_.size(), parked_nodes.size(), builders,
                   [&](std::size_t i, const auto& emit) { emit(marks[parked_nodes[i]]); });
}

void RingPlan::add_parked_sums(int part, double* volumes) const {
  const Range range = share(shared_nodes_.size(), part, threads());
  for (std::size_t i = range.begin; i < range.end; ++i) {
    double volume = 0;
    for (const Index parked : parked_of_shared_[i]) volume += parked_[parked];
    volumes[shared_nodes_[i]] = volume;
  }
}

}  // namespace edgemetrics
