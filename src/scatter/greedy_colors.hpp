#pragma once

#include "base/adjacency.hpp"
#include "base/work_stealing.hpp"
#include "scatter/strategy_plan.hpp"

namespace edgemetrics {

/// What items must not share if they are to run at once. An entry of no_index is passed over.
struct Conflicts {
  std::size_t item_count, target_count;
  std::span<const Index> targets;
  std::size_t targets_per_item;
  std::span<const std::size_t> first_target{};  // of each item, where their numbers differ
  /// The items are the nodes of a graph, and a node's targets are its lower neighbours.
  bool joins_items = false;
  /// The work before each item and, last, in all. If it is given, blocks have equal work.
  std::span<const std::size_t> work_before{};

  static Conflicts in(const Connectivity& table) {
    return {table.item_count, table.target_count, table.targets, table.targets_per_item};
  }

  std::span<const Index> of(Range items) const {
    const auto first = [&](std::size_t item) {
      return first_target.empty() ? item * targets_per_item : first_target[item];
    };
    return targets.subspan(first(items.begin), first(items.end) - first(items.begin));
  }
};

/// A graph whose nodes must not run at once if an edge joins them, as in a Gauss-Seidel sweep.
class NodeConflicts {
 public:
  /// An edge with an end of no_index is passed over.
  NodeConflicts(std::size_t node_count, std::span<const Index> edges, int threads);

  Conflicts view() const {
    const std::size_t nodes = work_before_.size() - 1;
    return {nodes, nodes, lower_.items, 0, lower_.first, true, work_before_};
  }

 private:
  Adjacency lower_;
  Array<std::size_t> work_before_;
};

/// Blocks of consecutive items, grouped so that no two blocks of a colour share a target.
struct BlockColors {
  std::size_t item_count = 0;
  std::size_t block_size = 1;  // the mean, if there are cuts
  Adjacency blocks_of_color;
  std::vector<std::size_t> cuts{};  // between blocks of equal work; empty for those of equal size
  /// Around a node of very many cells each would need its own colour and barrier. Blocks that find
  /// none of the first max_colors free form one last group, which a single thread runs.
  bool last_is_serial = false;
  static constexpr std::size_t max_colors = 1024;

  std::size_t count() const { return blocks_of_color.first.size() - 1; }
  Range items_of(std::size_t block) const {
    if (!cuts.empty()) return {cuts[block], cuts[block + 1]};
    return {block * block_size, std::min(item_count, (block + 1) * block_size)};
  }

  /// Hands out all positions in blocks_of_color.items, with a barrier between colours.
  void run(const WorkStealing& team, int threads, Callback<Range> work) const;

  /// The items that the busiest thread of each colour visits, over an even share of all.
  double imbalance(int threads) const;

  bool is_serial(std::size_t color) const { return last_is_serial && color + 1 == count(); }
  /// The positions that one part starts with in one colour.
  Range share_of(std::size_t color, int part, int parts) const;
};

/// First-fit colouring, in the order of the items.
BlockColors color_blocks(const Conflicts& conflicts, std::size_t block_size, int threads);

/// What running a colouring costs beyond its items, in the time of one item.
struct Overheads {
  double per_block = 0;
  double per_color = 0;
  double per_uncolored_block = 0;

  /// The time on the critical path over an even share of the items.
  double cost_of(const BlockColors& colors, int threads) const;
};

/// Large blocks are best for the cache, but in a scattered numbering they all collide, so blocks
/// shrink for as long as that pays. There must be an item.
BlockColors color_for_team(const Conflicts& conflicts, Team team, const Overheads& overheads,
                           std::size_t fewest_blocks_per_thread = 32);

}  // namespace edgemetrics
