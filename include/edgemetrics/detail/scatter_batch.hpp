// Not for direct use. Cuts a task into batches of equal size.
#pragma once

#include <algorithm>
#include <array>

#include "edgemetrics/detail/scatter_job.hpp"
#include "edgemetrics/detail/scatter_pack.hpp"

namespace edgemetrics::scatter::detail {
inline namespace EDGEMETRICS_PACK_SET {

/// The places past `count` hold a real item too, so that no lane computes with made-up values.
template <std::size_t N, std::size_t Size>
struct Batch {
  std::array<std::uint32_t, Size * N> nodes;
  std::array<std::uint32_t, Size> items;
  std::size_t count;

  /// Whether its items lie apart, as those across a thread's border do. The CPU cannot then foresee
  /// their rows.
  bool has_gaps() const { return items[Size - 1] - items[0] >= Size; }
};

class BatchCutter {
 public:
  explicit BatchCutter(const Task& task) : task_(task) {}

  /// The batch is empty once the task is used up.
  template <std::size_t N, std::size_t Size>
  void fill(Batch<N, Size>& batch) {
    if (left_.size() >= Size) {
      const auto first = std::uint32_t(left_.begin);
      __builtin_memcpy(batch.nodes.data(), task_.nodes + left_.begin * N, sizeof batch.nodes);
      for (std::uint32_t i = 0; i < Size; ++i) batch.items[i] = first + i;
      batch.count = Size;
      left_.begin += Size;
      // The CPU's own prefetching does not keep up. This gains 1.05 on a Roe flux.
      for (std::size_t i = 0; left_.size() >= 2 * Size && i < Size * N; i += 16)
        __builtin_prefetch(task_.nodes + (left_.begin + Size) * N + i);
    } else {
      fill_from_runs(batch);
    }
    if (task_.numbers == nullptr) return;
    for (std::uint32_t& row : batch.items) row = task_.numbers[row];
  }

 private:
  template <std::size_t N, std::size_t Size>
  void fill_from_runs(Batch<N, Size>& batch) {
    std::size_t count = 0;
    while (count < Size && (left_.size() > 0 || next_run_ < task_.runs.size())) {
      if (left_.size() == 0) left_ = task_.runs[next_run_++];
      if (next_run_ + Size < task_.runs.size())
        __builtin_prefetch(task_.nodes + task_.runs[next_run_ + Size].begin * N);
      const std::size_t end = std::min(Size, count + left_.size());
      for (; count < end; ++count) batch.items[count] = std::uint32_t(left_.begin++);
    }
    if (count == 0) {
      batch = {};
      return;
    }
    batch.count = count;
    std::fill(batch.items.begin() + count, batch.items.end(), batch.items[count - 1]);
    for (std::size_t i = 0; i < Size; ++i)
      __builtin_memcpy(&batch.nodes[i * N], task_.nodes + batch.items[i] * N, 4 * N);
  }

  const Task& task_;
  std::size_t next_run_ = 0;
  Range left_;
};

}  // namespace EDGEMETRICS_PACK_SET
}  // namespace edgemetrics::scatter::detail
