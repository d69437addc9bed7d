// Cuts what a strategy hands out into batches of 32 items.
#pragma once

#include <numeric>

#include "scatter/batches/layout.hpp"

namespace edgemetrics {

/// The places past `count` repeat the last item.
struct Batch {
  Index* nodes;  // 32 for each corner
  std::array<Index, batch_items> items{};
  std::size_t count = 0;
  bool is_pulled = false;  // then each item adds only to its node at corners[i]
  std::array<Index, batch_items> corners{};

  const Index* at_corner(std::size_t corner) const { return nodes + corner * batch_items; }

  /// Looks up the nodes of the rows of the task's table, which `items` holds so far.
  void look_up(const Task& task, std::size_t width) {
    if (count == 0) return;
    std::fill(items.begin() + count, items.end(), items[count - 1]);
    for (std::size_t corner = 0; corner < width; ++corner) {
#pragma GCC unroll 8
      for (std::size_t i = 0; i < batch_items; ++i)
        nodes[corner * batch_items + i] = task.nodes[items[i] * width + corner];
    }
    if (task.numbers == nullptr) return;
    for (Index& row : items) row = task.numbers[row];
  }
};

class Cutter {
 public:
  Cutter(const Task& task, std::size_t corners)
      : task_(task), corners_(corners), runs_(task.runs) {}

  Cutter(const Task& task, const Stars& stars, Range groups)
      : task_(task),
        corners_(stars.corners),
        stars_(&stars),
        left_{stars.first_step[groups.begin], stars.first_step[groups.end]} {}

  /// The batch is empty once the task is used up.
  void fill(Batch& batch) {
    if (stars_ != nullptr) return take_steps(batch);
    if (corners_ == 2 && left_.size() >= batch_items && task_.numbers == nullptr)
      return take_edges(batch);
    for (batch.count = 0; batch.count < batch_items && (left_.size() > 0 || !runs_.empty());) {
      if (left_.size() == 0) left_ = std::exchange(runs_, runs_.subspan(1)).front();
      const std::size_t taken = std::min(left_.size(), batch_items - batch.count);
      std::iota(batch.items.data() + batch.count, batch.items.data() + batch.count + taken,
                Index(left_.begin));
      left_.begin += taken;
      batch.count += taken;
    }
    batch.look_up(task_, corners_);
  }

 private:
  void take_edges(Batch& batch) {
    constexpr std::size_t lookahead = 4 * batch_items, per_line = 8;
    for (std::size_t i = lookahead; i < lookahead + batch_items && i < left_.size(); i += per_line)
      __builtin_prefetch(task_.nodes + 2 * (left_.begin + i));
    std::array<Index, 2 * batch_items> ends;
    std::copy_n(task_.nodes + 2 * left_.begin, ends.size(), ends.begin());
    for (std::size_t i = 0; i < batch_items; ++i) {
      batch.nodes[i] = ends[2 * i];
      batch.nodes[batch_items + i] = ends[2 * i + 1];
    }
    std::iota(batch.items.begin(), batch.items.end(), Index(left_.begin));
    batch.count = batch_items;
    left_.begin += batch_items;
  }

  void take_steps(Batch& batch) {
    batch.is_pulled = true;
    for (batch.count = 0; batch.count + Stars::lanes <= batch_items && left_.size() > 0;) {
      stars_->for_each_lane(left_.begin++,
                            [&](std::size_t /*lane*/, Index item, std::size_t corner) {
                              batch.items[batch.count] = item;
                              batch.corners[batch.count++] = Index(corner);
                            });
    }
    batch.look_up(task_, corners_);
  }

  const Task& task_;
  std::size_t corners_;
  std::span<const Range> runs_;
  const Stars* stars_ = nullptr;
  Range left_;  // of the present run, or of the stars' steps
};

}  // namespace edgemetrics
