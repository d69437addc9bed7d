// The volumes of nodes that several threads reach.
#include "kernels/ring/ring_plan.hpp"

namespace edgemetrics {

void RingPlan::park_shared_nodes(int builders) {
  Array<Index> first_part = filled_array(node_count_, no_index, builders);
  run_parts(threads(), builders, [&](int part) {
    for (const RingBlock& block : parts_[part].blocks) {
      for (const Index node : block.ends) {
        const std::atomic_ref<Index> first(first_part[node]);
        Index seen = first.load(std::memory_order_relaxed);
        while (Index(part) < seen &&
               !first.compare_exchange_weak(seen, Index(part), std::memory_order_relaxed)) {
        }
      }
    }
  });
  std::vector<std::vector<Index>> parked_by_part(parts_.size());
  run_parts(threads(), builders, [&](int part) {
    const auto is_parked = [&](Index node) { return first_part[node] != Index(part); };
    for (RingBlock& block : parts_[part].blocks) {
      if (part == 0 || std::none_of(block.ends.begin(), block.ends.end(), is_parked)) continue;
      auto& flags = parts_[part].parked_flags.emplace_back(block.ends.size());
      std::transform(block.ends.begin(), block.ends.end(), flags.begin(), is_parked);
      std::copy_if(block.ends.begin(), block.ends.end(), std::back_inserter(parked_by_part[part]),
                   is_parked);
      block.parked = flags;
      parts_[part].bytes += flags.size();
    }
  });

  std::vector<Index> parked_nodes;
  for (std::size_t part = 0; part < parts_.size(); ++part) {
    parts_[part].first_parked = parked_nodes.size();
    parked_nodes.insert(parked_nodes.end(), parked_by_part[part].begin(),
                        parked_by_part[part].end());
  }
  require_index_range(double(parked_nodes.size()), "parked shares");
  Array<Index> shared_number = filled_array(node_count_, no_index, builders);
  for (const Index node : parked_nodes) {
    if (shared_number[node] != no_index) continue;
    shared_number[node] = Index(shared_nodes_.size());
    shared_nodes_.push_back(node);
  }
  parked_ = filled_array(parked_nodes.size(), 0.0, builders);
  parked_of_shared_ =
      group_by_key(shared_nodes_.size(), parked_nodes.size(), builders,
                   [&](std::size_t i, const auto& emit) { emit(shared_number[parked_nodes[i]]); });
}

void RingPlan::add_parked_shares(int part, double* volumes) const {
  const Range range = share(shared_nodes_.size(), part, threads());
  for (std::size_t i = range.begin; i < range.end; ++i) {
    double volume = volumes[shared_nodes_[i]];
    for (const Index parked : parked_of_shared_[i]) volume += parked_[parked];
    volumes[shared_nodes_[i]] = volume;
  }
}

}  // namespace edgemetrics
