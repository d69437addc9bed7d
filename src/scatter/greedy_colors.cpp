#include "scatter/greedy_colors.hpp"

#include <bit>

namespace edgemetrics {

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
  constexpr auto uncolored = std::uint16_t(BlockColors::max_colors);
  Array<std::uint16_t> colors = filled_array(blocks, uncolored, threads);
  std::size_t left = blocks;
  std::size_t count = 0;
  // Each round hands out 64 colours, one bit per colour at each target.
  for (std::size_t base = 0; left > 0 && base < BlockColors::max_colors; base += 64) {
    auto taken = filled_array<std::uint64_t>(conflicts.target_count, 0, threads);
    for (std::size_t block = 0; block < blocks; ++block) {
      if (colors[block] != uncolored) continue;
      const auto targets = conflicts.of(colored.items_of(block));
      std::uint64_t blocked = 0;
      for (std::size_t i = 0; i < targets.size() && ~blocked != 0; ++i)
        blocked |= targets[i] == no_index ? 0 : taken[targets[i]];
      const auto bit = std::size_t(std::countr_one(blocked));
      if (bit == 64) continue;
      for (const Index target : targets) {
        if (target != no_index) taken[target] |= std::uint64_t{1} << bit;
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

BlockColors color_for_team(const Conflicts& conflicts, Team team, const Overheads& overheads) {
  constexpr std::size_t first_blocks_per_thread = 32;
  constexpr double acceptable_cost = 1.1;
  const std::size_t blocks = first_blocks_per_thread * std::size_t(team.parts);
  std::size_t size = (conflicts.item_count + blocks - 1) / blocks;
  BlockColors best = color_blocks(conflicts, size, team.builders);
  double least_cost = overheads.cost_of(best, team.parts);
  while (least_cost > acceptable_cost && size > 1) {
    size = (size + 3) / 4;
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
