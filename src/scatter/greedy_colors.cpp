#include "scatter/greedy_colors.hpp"

#include <bit>

namespace edgemetrics {

NodeConflicts::NodeConflicts(std::size_t node_count, std::span<const Index> edges, int threads)
    : work_before_(filled_array<std::size_t>(node_count + 1, 1, threads)) {
  const auto ends_of = [&](std::size_t edge) {
    return std::minmax(edges[2 * edge], edges[2 * edge + 1]);
  };
  lower_ = group_by_key(
      node_count, edges.size() / 2, threads,
      [&](std::size_t edge, const auto& emit) {
        if (ends_of(edge).second != no_index) emit(ends_of(edge).second);
      },
      [&](std::size_t edge) { return ends_of(edge).first; });
  // A node's row of the matrix has an entry for itself and for each neighbour.
  for (const Index node : lower_.items) ++work_before_[node];
  for (std::size_t node = 0, total = 0; node <= node_count; ++node) {
    const std::size_t lower_neighbours = node < node_count ? lower_[node].size() : 0;
    total += std::exchange(work_before_[node], total) + lower_neighbours;
  }
}

Range BlockColors::share_of(std::size_t color, int part, int parts) const {
  const Range blocks{blocks_of_color.first[color], blocks_of_color.first[color + 1]};
  if (is_serial(color)) return {blocks.begin, part == 0 ? blocks.end : blocks.begin};
  return share(blocks, part, parts);
}

void BlockColors::run(const WorkStealing& team, int threads, Callback<Range> work) const {
  run_phases(count(), team.parts(), threads, [&](std::size_t color, int part) {
    const Range own = share_of(color, part, team.parts());
    is_serial(color) ? work(own) : team.work_through(part, own, block_size, work);
  });
}

double BlockColors::imbalance(int threads) const {
  std::size_t blocks = 0;
  for (std::size_t color = 0; color < count(); ++color) {
    blocks +=
        std::max(share_of(color, 0, threads).size(), share_of(color, threads - 1, threads).size());
  }
  return imbalance_of(blocks * block_size, item_count, threads);
}

BlockColors color_blocks(const Conflicts& conflicts, std::size_t block_size, int threads) {
  BlockColors colored{conflicts.item_count, block_size, {}};
  const std::size_t blocks = (conflicts.item_count + block_size - 1) / block_size;
  if (!conflicts.work_before.empty() && block_size > 1)
    colored.cuts = balanced_cuts(conflicts.work_before, int(blocks));
  constexpr auto uncolored = std::uint16_t(BlockColors::max_colors);
  Array<std::uint16_t> colors = filled_array(blocks, uncolored, threads);
  std::size_t left = blocks;
  std::size_t count = 0;
  // Each round hands out 64 colours, one bit per colour at each target.
  for (std::size_t base = 0; left > 0 && base < BlockColors::max_colors; base += 64) {
    auto taken = filled_array<std::uint64_t>(conflicts.target_count, 0, threads);
    for (std::size_t block = 0; block < blocks; ++block) {
      if (colors[block] != uncolored) continue;
      const Range items = colored.items_of(block);
      const auto targets = conflicts.of(items);
      std::uint64_t blocked = 0;
      for (std::size_t i = 0; i < targets.size() && ~blocked != 0; ++i)
        blocked |= targets[i] == no_index ? 0 : taken[targets[i]];
      const auto bit = std::size_t(std::countr_one(blocked));
      if (bit == 64) continue;
      if (conflicts.joins_items) {
        std::fill_n(taken.data() + items.begin, items.size(), std::uint64_t{1} << bit);
      } else {
        for (const Index target : targets) {
          if (target != no_index) taken[target] |= std::uint64_t{1} << bit;
        }
      }
      colors[block] = std::uint16_t(base + bit);
      count = std::max(count, base + bit + 1);
      --left;
    }
  }
  colored.last_is_serial = left > 0;
  colored.blocks_of_color =
      group_by_key(left > 0 ? BlockColors::max_colors + 1 : count, blocks, threads,
                   [&](std::size_t block, const auto& emit) { emit(colors[block]); });
  return colored;
}

double Overheads::cost_of(const BlockColors& colors, int threads) const {
  const auto blocks = double(colors.blocks_of_color.items.size());
  const double uncolored =
      colors.last_is_serial ? double(colors.blocks_of_color[colors.count() - 1].size()) : 0;
  const double waiting = per_color * double(colors.count()) + per_uncolored_block * uncolored;
  return colors.imbalance(threads) +
         (per_block * blocks + waiting * threads) / double(colors.item_count);
}

BlockColors color_for_team(const Conflicts& conflicts, Team team, const Overheads& overheads,
                           std::size_t fewest_blocks_per_thread) {
  constexpr double acceptable_cost = 1.1;
  std::size_t per_thread = fewest_blocks_per_thread;
  const auto size_for = [&](std::size_t blocks) {
    return (conflicts.item_count + blocks - 1) / blocks;
  };
  std::size_t size = size_for(per_thread * std::size_t(team.parts));
  BlockColors best = color_blocks(conflicts, size, team.builders);
  double least_cost = overheads.cost_of(best, team.parts);
  while (least_cost > acceptable_cost && size > 1) {
    // Few blocks balance only at the right number, so they go in small steps: 2, 3, 4, 6, 8, 12.
    per_thread += per_thread < 32 ? std::bit_floor(per_thread) / 2 : 3 * per_thread;
    size = size_for(per_thread * std::size_t(team.parts));
    if (1 + overheads.per_block / double(size) >= least_cost) break;
    BlockColors trial = color_blocks(conflicts, size, team.builders);
    const double cost = overheads.cost_of(trial, team.parts);
    if (cost >= least_cost) continue;
    best = std::move(trial);
    least_cost = cost;
  }
  return best;
}

}  // namespace edgemetrics
