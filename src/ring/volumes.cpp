// How the edges' shares reach the nodes' volumes. Every node gets its shares in the order of the
// blocks, whichever thread computed them:
//   - The first block that reaches a node clears it.
//   - The first part that reaches a node adds directly. Later parts *park* their shares in a list,
//     and those are added after a barrier.
//   - A thief only computes shares, and leaves them for the part's own thread to add.
#include <bit>

#include "ring/ring_plan.hpp"

namespace edgemetrics {
namespace {

/// Prefetching the parked shares, when they are written and when they are added, takes the work of
/// 64 threads on cube:128 from 1.27 to 1.2 times the serial work.
constexpr std::size_t parked_lookahead = 256;

template <class Visit>
[[gnu::always_inline]] inline void visit_all(std::span<const Index> nodes, std::size_t slot,
                                             const Visit& visit) {
#pragma GCC unroll 8
  for (const Index node : nodes) visit(node, slot++);
}

/// Calls visit(node, slot of its share), in the order of adding.
template <class Visit>
void for_each_target(const RingBlock& block, const Visit& visit) {
  visit_all({block.targets.far_ends, block.edge_count}, 0, visit);
  visit_all(block.targets.starts, block.first_start_share(), visit);
}

std::atomic_ref<Index> shared(Index& word) { return std::atomic_ref<Index>(word); }

}  // namespace

double* add_shares(const RingBlock& block, const double* shares, double* volumes, double* parked) {
  const ShareTargets& targets = block.targets;
  // This and the other short cut for consecutive nodes gain 10% on quads:1400.
  if (const auto nodes = targets.first_reached;
      !nodes.empty() && nodes.back() - nodes.front() + 1 == nodes.size()) {
    std::fill_n(volumes + nodes.front(), nodes.size(), 0.0);
  } else {
    visit_all(nodes, 0, [=](std::size_t node, std::size_t /*slot*/) { volumes[node] = 0; });
  }
  if (const std::uint8_t* flag = targets.parked; flag != nullptr && parked != nullptr) {
    const std::size_t flags = block.edge_count + targets.starts.size();
    for (std::size_t i = 0; i < flags; i += 64) __builtin_prefetch(flag + i);
    for_each_target(block, [&](Index node, std::size_t slot) {
      __builtin_prefetch(parked + parked_lookahead, 1);
      // This has no branch, because in a ragged border the flags are random.
      const std::size_t parks = *flag++;
      double* const target = std::array{volumes + node, parked}[parks];
      *target =
          std::bit_cast<double>(std::bit_cast<std::uint64_t>(*target) & (parks - 1)) + shares[slot];
      parked += parks;
    });
    return parked;
  }
  // With one pointer for both, GCC spends a fifth instruction on the address.
  const double* sums = volumes;
  asm("" : "+r"(sums));
  const auto add = [=](std::size_t node, std::size_t slot) {
    volumes[node] = sums[node] + shares[slot];
  };
  visit_all({targets.far_ends, block.edge_count}, 0, add);
  if (targets.starts_run_on) {
    double* const first = volumes + targets.starts.front();
    std::transform(first, first + targets.starts.size(), shares + block.first_start_share(), first,
                   std::plus<>());
  } else {
    visit_all(targets.starts, block.first_start_share(), add);
  }
  return parked;
}

void RingPlan::route_shares(int builders) {
  constexpr auto relaxed = std::memory_order_relaxed;
  const auto blocks_in = [&](int part) {
    return std::span(blocks_).subspan(parts_[part].blocks.begin, parts_[part].blocks.size());
  };
  Array<Index> first_block = filled_array(node_count_, no_index, builders);
  run_parts(threads(), builders, [&](int part) {
    for (const RingBlock& block : blocks_in(part)) {
      for_each_target(block, [number = Index(&block - blocks_.data()), first = first_block.data()](
                                 Index node, std::size_t /*slot*/) {
        Index seen = shared(first[node]).load(relaxed);
        while (number < seen && !shared(first[node]).compare_exchange_weak(seen, number, relaxed)) {
        }
      });
    }
  });
  for (Index node = 0; node < node_count_; ++node) {
    if (first_block[node] == no_index) unused_nodes_.push_back(node);
  }

  first_reached_ =
      group_by_key(blocks_.size(), node_count_, builders, [&](std::size_t node, const auto& emit) {
        if (first_block[node] != no_index) emit(first_block[node]);
      });
  std::vector<std::vector<Index>> parked_by_part(parts_.size());
  run_parts(threads(), builders, [&](int number) {
    Part& part = parts_[number];
    const auto is_parked = [first = first_block.data(), begin = part.blocks.begin](Index node) {
      return first[node] < begin;
    };
    for (RingBlock& block : blocks_in(number)) {
      block.targets.first_reached = first_reached_[std::size_t(&block - blocks_.data())];
      part.bytes += block.targets.first_reached.size_bytes();
      bool parks = false;
      if (number > 0)
        for_each_target(block, [&](Index node, std::size_t /*slot*/) { parks |= is_parked(node); });
      if (!parks) continue;
      std::vector<std::uint8_t>& flags = part.parked_flags.emplace_back();
      flags.reserve(block.edge_count + block.targets.starts.size());
      for_each_target(block, [&](Index node, std::size_t /*slot*/) {
        flags.push_back(is_parked(node) ? 1 : 0);
        if (is_parked(node)) parked_by_part[number].push_back(node);
      });
      block.targets.parked = flags.data();
      part.bytes += flags.size();
    }
    part.stolen_shares.assign(part.shares_before.back(), 0.0);
  });
  if (threads() > 1) gather_parked(parked_by_part, builders);
}

void RingPlan::gather_parked(const std::vector<std::vector<Index>>& parked_by_part, int builders) {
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
  parked_ = filled_array(parked_nodes.size() + parked_lookahead, 0.0, builders);
  parked_of_shared_ =
      group_by_key(shared_nodes_.size(), parked_nodes.size(), builders,
                   [&](std::size_t i, const auto& emit) { emit(shared_number[parked_nodes[i]]); });
}

void RingPlan::add_parked_shares(int part, double* volumes) const {
  const Range range = share(shared_nodes_.size(), part, threads());
  const Index* const nodes = shared_nodes_.data();
  const std::size_t* const first = parked_of_shared_.first.data();
  const Index* const places = parked_of_shared_.items.data();
  const double* const parked = parked_.data();
  for (std::size_t i = range.begin; i < range.end; ++i) {
    const std::size_t soon = std::min(i + 64, range.end - 1),
                      later = std::min(i + 256, range.end - 1);
    __builtin_prefetch(nodes + later);
    __builtin_prefetch(first + later);
    __builtin_prefetch(places + first[(soon + later) / 2]);
    __builtin_prefetch(volumes + nodes[soon], 1);
    __builtin_prefetch(parked + places[first[soon + 1] - 1]);
    double volume = volumes[nodes[i]];
    for (std::size_t share = first[i]; share < first[i + 1]; ++share)
      volume += parked[places[share]];
    volumes[nodes[i]] = volume;
  }
}

}  // namespace edgemetrics
