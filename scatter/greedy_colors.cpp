#include "scatter/greedy_colors.hpp"

#include <bit>

namespace edgemetrics {

Range BlockColors::share_of(std::size_t color, int part, int parts) const {
  const std::size_t first = blocks_of_color.first[color];
  const std::size_t blocks = blocks_of_color[color].size();
  if (is_serial(color)) return {first, part == 0 ? first + blocks : first};
  const Range mine = share(blocks, part, parts);
  return {first + mine.begin, first + mine.end};
}

void BlockColors::run(const Helping& team, int threads, Callback<Range> work) const {
  run_phases(count(), team.parts(), threads, [&](std::size_t color, int part) {
    const Range own = share_of(color, part, team.parts());
    is_serial(color) ? work(own) : team.work_through(part, own, block_size, work);
  });
}

std::size_t BlockColors::critical_items(int threads) const {
  std::size_t blocks = 0;
  for (std::size_t color = 0; color < count(); ++color) {
    blocks +=
        std::max(share_of(color, 0, threads).size(), share_of(color, threads - 1, threads).size());
  }
  return blocks * block_size;
}

BlockColors color_blocks(const Connectivity& table, std::size_t block_size, int threads) {
  const std::size_t blocks = (table.item_count + block_size - 1) / block_size;
  constexpr auto uncolored = std::uint16_t(BlockColors::max_colors);
  Array<std::uint16_t> colors = filled_array(blocks, uncolored, threads);
  std::size_t left = blocks;
  std::size_t count = 0;
  // Each round hands out 64 colours, one bit per colour at each target.
  for (std::size_t base = 0; left > 0 && base < BlockColors::max_colors; base += 64) {
    auto taken = filled_array<std::uint64_t>(table.target_count, 0, threads);
    for (std::size_t block = 0; block < blocks; ++block) {
      if (colors[block] != uncolored) continue;
      const auto targets = table.targets_of(
          {block * block_size, std::min(table.item_count, (block + 1) * block_size)});
      std::uint64_t blocked = 0;
      for (const Index target : targets) blocked |= taken[target];
      const auto bit = std::size_t(std::countr_one(blocked));
      if (bit == 64) continue;
      for (const Index target : targets) taken[target] |= std::uint64_t{1} << bit;
      colors[block] = std::uint16_t(base + bit);
      count = std::max(count, base + bit + 1);
      --left;
    }
  }
  if (left > 0) count = BlockColors::max_colors + 1;
  return {block_size,
          group_by_key(count, blocks, threads,
                       [&](std::size_t block, const auto& emit) { emit(colors[block]); }),
          left > 0};
}

}  // namespace edgemetrics
