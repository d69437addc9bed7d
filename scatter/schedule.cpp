#include "edgemetrics/scatter_schedule.hpp"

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

  static Schedule make(const Conflicts& conflicts, int threads) {
    Schedule schedule;
    if (conflicts.item_count == 0) return schedule;
    const BlockColors colors =
        color_for_team(conflicts, {threads == 0 ? default_threads() : threads, 1});
    std::vector<std::int32_t>& blocks = schedule.blocks_;
    const auto end_stage = [&] {
      schedule.stage_starts_.push_back(std::int32_t(blocks.size() / 2));
    };
    for (std::size_t color = 0; color < colors.count(); ++color) {
      const std::size_t first = blocks.size();
      for (const std::size_t block : colors.blocks_of_color[color]) {
        const Range items = colors.items_of(block);
        // Blocks without a colour each get a stage, unless they follow each other.
        if (colors.is_serial(color) && blocks.size() > first) {
          if (std::size_t(blocks.back()) == items.begin) {
            blocks.back() = std::int32_t(items.end);
            continue;
          }
          end_stage();
        }
        blocks.insert(blocks.end(), {std::int32_t(items.begin), std::int32_t(items.end)});
      }
      end_stage();
    }
    return schedule;
  }
};

Schedule Schedule::of_items(std::size_t node_count, Indices items, std::size_t nodes_per_item,
                            const Options& options) {
  const Array<Index> nodes =
      ScheduleMaker::read(node_count, items, nodes_per_item, "item", options);
  return ScheduleMaker::make({nodes.size() / nodes_per_item, node_count, nodes, nodes_per_item},
                             options.threads);
}

// Two nodes are joined where they share an edge, so the edges play the targets.
Schedule Schedule::of_nodes(std::size_t node_count, Indices edges, const Options& options) {
  const Array<Index> ends = ScheduleMaker::read(node_count, edges, 2, "edge", options);
  const Adjacency edges_at =
      group_by_key(node_count, ends.size() / 2, 1, [&](std::size_t edge, const auto& emit) {
        if (ends[2 * edge] == no_index || ends[2 * edge + 1] == no_index) return;
        emit(ends[2 * edge]);
        emit(ends[2 * edge + 1]);
      });
  return ScheduleMaker::make({node_count, ends.size() / 2, edges_at.items, 0, edges_at.first},
                             options.threads);
}

}  // namespace edgemetrics::scatter
