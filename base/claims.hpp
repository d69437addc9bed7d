// How a thread that has finished its own part takes work from another's.
#pragma once

#include <atomic>
#include <cstdint>

#include "base/parallel.hpp"

namespace edgemetrics {

/// The parts that a thread works on: its own and those after it. Looking at every other would cost
/// a large team more than it gains.
constexpr std::size_t parts_within_reach(std::size_t parts) {
  return std::min<std::size_t>(parts, 16);
}

/// The items of one part that nobody has taken yet, numbered below 2^32. Their part takes from the
/// front, and helpers from the back.
class alignas(64) Claims {
 public:
  void reset(Range items) { ends_.store(packed(items), std::memory_order_relaxed); }

  /// Empty once none are left. Takes less as less remains, so that all finish together.
  Range take(bool from_front, std::size_t fewest, std::size_t most = SIZE_MAX) {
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

  /// Once all are taken: the first item that a helper took.
  std::size_t meeting_point() const { return unpacked(ends_.load(std::memory_order_relaxed)).end; }

 private:
  static std::uint64_t packed(Range range) { return std::uint64_t(range.begin) << 32 | range.end; }
  static Range unpacked(std::uint64_t word) { return {word >> 32, std::uint32_t(word)}; }

  std::atomic<std::uint64_t> ends_{0};
};

}  // namespace edgemetrics
