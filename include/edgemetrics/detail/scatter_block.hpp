// Not for direct use. Cuts a batch into blocks of equal size.
#pragma once

#include <algorithm>
#include <array>

#include "edgemetrics/detail/scatter_job.hpp"
#include "edgemetrics/detail/scatter_pack.hpp"

namespace edgemetrics::scatter::detail {
inline namespace EDGEMETRICS_PACK_SET {

/// The places past `count` hold a real item too, so that no lane computes with made-up values.
template <std::size_t N, std::size_t Size>
struct Block {
  std::array<std::uint32_t, Size * N> nodes;
  std::array<std::uint32_t, Size> items;
  std::size_t count;
};

class BlockCutter {
 public:
  explicit BlockCutter(const Batch& batch) : batch_(batch) {}

  /// The block is empty once the batch is used up.
  template <std::size_t N, std::size_t Size>
  void fill(Block<N, Size>& block) {
    if (left_.size() >= Size) {
      const auto first = std::uint32_t(left_.begin);
      __builtin_memcpy(block.nodes.data(), batch_.nodes + left_.begin * N, sizeof block.nodes);
      for (std::uint32_t i = 0; i < Size; ++i) block.items[i] = first + i;
      block.count = Size;
      left_.begin += Size;
      // The CPU's own prefetching does not keep up. This gains 1.05 on a Roe flux.
      for (std::size_t i = 0; left_.size() >= 2 * Size && i < Size * N; i += 16)
        __builtin_prefetch(batch_.nodes + (left_.begin + Size) * N + i);
    } else {
      fill_from_runs(block);
    }
    if (batch_.numbers == nullptr) return;
    for (std::uint32_t& row : block.items) row = batch_.numbers[row];
  }

 private:
  template <std::size_t N, std::size_t Size>
  void fill_from_runs(Block<N, Size>& block) {
    std::size_t count = 0;
    while (count < Size && (left_.size() > 0 || next_run_ < batch_.runs.size())) {
      if (left_.size() == 0) left_ = batch_.runs[next_run_++];
      const std::size_t end = std::min(Size, count + left_.size());
      for (; count < end; ++count) block.items[count] = std::uint32_t(left_.begin++);
    }
    if (count == 0) {
      block = {};
      return;
    }
    block.count = count;
    std::fill(block.items.begin() + count, block.items.end(), block.items[count - 1]);
    for (std::size_t i = 0; i < Size; ++i)
      __builtin_memcpy(&block.nodes[i * N], batch_.nodes + block.items[i] * N, 4 * N);
  }

  const Batch& batch_;
  std::size_t next_run_ = 0;
  Range left_;
};

}  // namespace EDGEMETRICS_PACK_SET
}  // namespace edgemetrics::scatter::detail
