// One thread's run of blocks, and how others help with it.
#pragma once

#include <atomic>

#include "base/parallel.hpp"
#include "kernels/ring/ring_blocks.hpp"

namespace edgemetrics {

/// The blocks that nobody has taken yet. Their part takes from the front, and helpers from the
/// back.
class alignas(64) Claims {
 public:
  void reset(Range blocks) { ends_.store(packed(blocks), std::memory_order_relaxed); }

  /// Empty once none are left. Takes less as less remains, so that all finish together.
  Range take(bool from_front) {
    constexpr std::size_t fewest = 2, most = 64;
    for (std::uint64_t seen = ends_.load(std::memory_order_relaxed);;) {
      const Range left = unpacked(seen);
      if (left.size() == 0) return left;
      const std::size_t count = std::min(left.size(), std::clamp(left.size() / 4, fewest, most));
      const std::size_t cut = from_front ? left.begin + count : left.end - count;
      const Range front{left.begin, cut}, back{cut, left.end};
      if (ends_.compare_exchange_weak(seen, packed(from_front ? back : front),
                                      std::memory_order_relaxed))
        return from_front ? front : back;
    }
  }

  /// Once all are taken: the first block that a helper took.
  std::size_t meeting_point() const { return unpacked(ends_.load(std::memory_order_relaxed)).end; }

 private:
  static std::uint64_t packed(Range range) { return std::uint64_t(range.begin) << 32 | range.end; }
  static Range unpacked(std::uint64_t word) { return {word >> 32, std::uint32_t(word)}; }

  std::atomic<std::uint64_t> ends_{0};
};

struct RingPart {
  Claims claims;
  Range blocks;
  std::size_t spare_count = 0;  // of its last blocks, which helpers may take
  std::size_t bytes = 0;        // that a call reads
  std::size_t bytes_saved = 0;  // by narrow leads, which are no less work
  // For the volumes.
  std::vector<std::vector<std::uint8_t>> parked_flags;
  std::size_t first_parked = 0;
  double* next_parked = nullptr;  // during a call
  Array<double> helpers_shares;

  Range spare_blocks() const { return {blocks.end - spare_count, blocks.end}; }
  double* helpers_shares_of(std::size_t block) {
    return helpers_shares.data() + (block - spare_blocks().begin) * share_slots;
  }

  /// A share per edge, and then their sum per owner.
  static constexpr std::size_t share_slots = block_max_edges + block_max_owners;
};

/// Adds a block's shares to the volumes. Where `parked` is not null, those that are flagged go
/// there instead; returns the end of those.
double* add_shares(const RingBlock& block, const double* shares, double* volumes, double* parked);

}  // namespace edgemetrics
