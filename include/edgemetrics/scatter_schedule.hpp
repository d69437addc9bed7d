// Block colouring as plain integers, for a loop that keeps its own body and parallel region:
//
//   for (std::size_t stage = 0; stage < schedule.stage_count(); ++stage) {
//     #pragma omp for schedule(dynamic)
//     for (int b = schedule.stage_starts()[stage]; b < schedule.stage_starts()[stage + 1]; ++b)
//       for (int item = schedule.blocks()[2 * b]; item < schedule.blocks()[2 * b + 1]; ++item) ...
//   }
#pragma once

#include "edgemetrics/edgemetrics.hpp"
#include "edgemetrics/scatter_options.hpp"

namespace edgemetrics::scatter {

/// A block is a range of consecutive numbers, and a stage is a list of blocks that may run at once.
/// Every number is in one block. One schedule gives the same bits under any team.
///
/// Making one starts no thread. Of the options, `index_base` applies to the node numbers that go
/// in, and `threads` sets how fine the blocks are. It throws InvalidArgument, TooLarge, or
/// InvalidMesh for a number out of range.
class __attribute__((visibility("default"))) Schedule {
 public:
  /// Blocks of items, which in one stage share no node. A node number of -1 is passed over.
  static Schedule of_items(std::size_t node_count, Indices items, std::size_t nodes_per_item,
                           const Options& options = {});
  /// Blocks of nodes, which in one stage are joined by no edge: for a Gauss-Seidel sweep. They are
  /// the fewest that keep the threads busy, since each border between blocks slows convergence.
  static Schedule of_nodes(std::size_t node_count, Indices edges, const Options& options = {});

  std::size_t stage_count() const { return stage_starts_.size() - 1; }
  /// Returns each stage's first block, and then the number of blocks.
  std::span<const std::int32_t> stage_starts() const { return stage_starts_; }
  /// Pairs (begin, end), counted from 0 and with the end left out.
  std::span<const std::int32_t> blocks() const { return blocks_; }

 private:
  friend struct ScheduleMaker;

  std::vector<std::int32_t> stage_starts_{0};
  std::vector<std::int32_t> blocks_;
};

}  // namespace edgemetrics::scatter
