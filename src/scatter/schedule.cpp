#include "edgemetrics/scatter_schedule.hpp"

#include <cmath>

#include "base/arguments.hpp"
#include "scatter/greedy_colors.hpp"

namespace edgemetrics::scatter {

struct ScheduleMaker {
  static Array<Index> read(std::size_t node_count, const Indices& items, std::size_t width,
                           const char* row_name, const Options& options) {
    require_index_base(options.index_base);
    require_threads(options.threads);
    require_items(node_count, items, width, row_name);
    Array<Index> nodes;
    IndexReader{node_count, Index(options.index_base), 1, true}.append_zero_based(items, width,
                                                                                  row_name, nodes);
    return nodes;
  }

  /// A caller's loop may be light. It takes each block from a shared counter, and waits at a
  /// barrier after each stage, which takes longer in a larger team. The unit is one light loop's
  /// edge.
  static Overheads overheads_for(const Conflicts& conflicts, int threads) {
    const double edges = double(conflicts.targets.size()) / (conflicts.joins_items ? 1 : 2);
    const double edges_per_item = std::max(1.0, edges / double(conflicts.item_count));
    const double block = 32, barrier = 256 * std::log2(2.0 * threads);
    return {block / edges_per_item, barrier / edges_per_item, barrier / edges_per_item};
  }

  static Schedule make(const Conflicts& conflicts, int threads) {
    Schedule schedule;
    if (conflicts.item_count == 0) return schedule;
    if (threads == 0) threads = default_threads();
    const Overheads overheads = overheads_for(conflicts, threads);
    // Each border between blocks can hold a sweep's information back, so a sweep starts from two
    // blocks for each thread: in a banded order the even ones run first, and then the odd ones.
    const BlockColors colors = conflicts.joins_items
                                   ? color_for_team(conflicts, {threads, 1}, overheads, 2)
                                   : color_for_team(conflicts, {threads, 1}, overheads);
    // Around a hub every block needs a stage of its own. Then one thread does better alone.
    constexpr std::size_t harmless_stages = 32;
    constexpr double least_gain = 1.25;
    if (colors.count() > harmless_stages &&
        least_gain * overheads.cost_of(colors, threads) > threads) {
      add_stage(schedule, std::array{Range{0, conflicts.item_count}});
      return schedule;
    }
    for (std::size_t color = 0; color < colors.count(); ++color) {
      std::vector<Range> blocks;
      for (const std::size_t block : colors.blocks_of_color[color]) {
        // A hub has the work of several blocks, which leaves some of them empty.
        if (colors.items_of(block).size() > 0) blocks.push_back(colors.items_of(block));
      }
      // Blocks without a colour each get a stage.
      const std::size_t at_once = colors.is_serial(color) ? 1 : blocks.size();
      for (std::size_t first = 0; first < blocks.size(); first += at_once)
        add_stage(schedule, std::span(blocks).subspan(first, at_once));
    }
    return schedule;
  }

  /// A lone block that continues the lone block before it needs no barrier.
  static void add_stage(Schedule& schedule, std::span<const Range> blocks) {
    std::vector<std::int32_t>& starts = schedule.stage_starts_;
    std::vector<std::int32_t>& ends = schedule.blocks_;
    const bool follows_lone_block = starts.size() > 1 && starts.back() == starts.end()[-2] + 1;
    if (follows_lone_block && blocks.size() == 1 && std::size_t(ends.back()) == blocks[0].begin) {
      ends.back() = std::int32_t(blocks[0].end);
      return;
    }
    for (const Range block : blocks)
      ends.insert(ends.end(), {std::int32_t(block.begin), std::int32_t(block.end)});
    starts.push_back(std::int32_t(ends.size() / 2));
  }
};

Schedule Schedule::of_items(std::size_t node_count, Indices items, std::size_t nodes_per_item,
                            const Options& options) {
  const Array<Index> nodes =
      ScheduleMaker::read(node_count, items, nodes_per_item, "item", options);
  return ScheduleMaker::make({nodes.size() / nodes_per_item, node_count, nodes, nodes_per_item},
                             options.threads);
}

Schedule Schedule::of_nodes(std::size_t node_count, Indices edges, const Options& options) {
  const Array<Index> ends = ScheduleMaker::read(node_count, edges, 2, "edge", options);
  return ScheduleMaker::make(NodeConflicts(node_count, ends, 1).view(), options.threads);
}

}  // namespace edgemetrics::scatter
