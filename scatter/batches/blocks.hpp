// Cuts what a strategy hands out into blocks of 32 items.
#pragma once

#include <numeric>

#include "scatter/batches/layout.hpp"

namespace edgemetrics {

/// The places past `count` repeat the last item.
struct ItemBlock {
  Index* nodes;  // 32 for each corner
  std::array<Index, batch_items> items{};
  std::size_t count = 0;
  bool is_pulled = false;  // then each item adds only to its node at corners[i]
  std::array<Index, batch_items> corners{};

  const Index* at_corner(std::size_t corner) const { return nodes + corner * batch_items; }

  /// From rows of the batch's table, which `items` holds so far.
  void look_up(const Batch& batch, std::size_t width) {
    if (count == 0) return;
    std::fill(items.begin() + count, items.end(), items[count - 1]);
    for (std::size_t corner = 0; corner < width; ++corner) {
#pragma GCC unroll 8
      for (std::size_t i = 0; i < batch_items; ++i)
        nodes[corner * batch_items + i] = batch.nodes[items[i] * width + corner];
    }
    if (batch.numbers == nullptr) return;
    for (Index& row : items) row = batch.numbers[row];
  }
};

class Cutter {
 public:
  Cutter(const Batch& batch, std::size_t corners)
      : batch_(batch), corners_(corners), runs_(batch.runs) {}

  Cutter(const Batch& batch, const Stars& stars, Range groups)
      : batch_(batch),
        corners_(stars.corners),
        stars_(&stars),
        left_{stars.first_step[groups.begin], stars.first_step[groups.end]} {}

  /// The block is empty once the batch is used up.
  void fill(ItemBlock& block) {
    if (stars_ != nullptr) return take_steps(block);
    if (corners_ == 2 && left_.size() >= batch_items && batch_.numbers == nullptr)
      return take_edges(block);
    for (block.count = 0; block.count < batch_items && (left_.size() > 0 || !runs_.empty());) {
      if (left_.size() == 0) left_ = std::exchange(runs_, runs_.subspan(1)).front();
      const std::size_t taken = std::min(left_.size(), batch_items - block.count);
      std::iota(block.items.data() + block.count, block.items.data() + block.count + taken,
                Index(left_.begin));
      left_.begin += taken;
      block.count += taken;
    }
    block.look_up(batch_, corners_);
  }

 private:
  void take_edges(ItemBlock& block) {
    constexpr std::size_t lookahead = 4 * batch_items, per_line = 8;
    for (std::size_t i = lookahead; i < lookahead + batch_items && i < left_.size(); i += per_line)
      __builtin_prefetch(batch_.nodes + 2 * (left_.begin + i));
    std::array<Index, 2 * batch_items> ends;
    std::copy_n(batch_.nodes + 2 * left_.begin, ends.size(), ends.begin());
    for (std::size_t i = 0; i < batch_items; ++i) {
      block.nodes[i] = ends[2 * i];
      block.nodes[batch_items + i] = ends[2 * i + 1];
    }
    std::iota(block.items.begin(), block.items.end(), Index(left_.begin));
    block.count = batch_items;
    left_.begin += batch_items;
  }

  void take_steps(ItemBlock& block) {
    block.is_pulled = true;
    for (block.count = 0; block.count + Stars::lanes <= batch_items && left_.size() > 0;) {
      stars_->for_each_lane(left_.begin++,
                            [&](std::size_t /*lane*/, Index item, std::size_t corner) {
                              block.items[block.count] = item;
                              block.corners[block.count++] = Index(corner);
                            });
    }
    block.look_up(batch_, corners_);
  }

  const Batch& batch_;
  std::size_t corners_;
  std::span<const Range> runs_;
  const Stars* stars_ = nullptr;
  Range left_;  // of the present run, or of the stars' steps
};

}  // namespace edgemetrics
