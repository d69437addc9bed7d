// Work stealing. A thread that has finished its own part takes work from the back of another's, so
// that a team does not wait for its slowest core.
#pragma once

#include <atomic>
#include <cstdint>

#include "base/parallel.hpp"
#include "base/simulated_team.hpp"

namespace edgemetrics {

/// Below this many rows in a part, looking for work costs more than waiting for the others.
inline constexpr std::size_t least_rows_to_steal = 32768;

/// What is left of one part, as two numbers below 2^32. Its own thread raises the first, and
/// thieves lower the second.
class alignas(64) Claims {
 public:
  void reset(Range left) { ends_.store(packed(left), std::memory_order_release); }
  Range left() const { return unpacked(ends_.load(std::memory_order_acquire)); }

  /// Lets `rule` change the range in one atomic step, unless it returns false. It may be asked
  /// again. A claim sees all that was written before the claim before it.
  template <class Rule>
  bool claim(const Rule& rule) {
    for (std::uint64_t seen = ends_.load(std::memory_order_acquire);;) {
      Range left = unpacked(seen);
      if (!rule(left)) return false;
      if (ends_.compare_exchange_weak(seen, packed(left), std::memory_order_acq_rel)) return true;
    }
  }

  /// Takes less as less remains, so that all threads finish together. The range is empty once no
  /// units are left.
  Range take(bool from_back, std::size_t fewest, std::size_t most = SIZE_MAX) {
    Range taken{0, 0};
    claim([&](Range& left) {
      const std::size_t count = std::min(left.size(), std::clamp(left.size() / 4, fewest, most));
      taken = from_back ? Range{left.end - count, left.end} : Range{left.begin, left.begin + count};
      left = from_back ? Range{left.begin, taken.begin} : Range{taken.end, left.end};
      return count > 0;
    });
    return taken;
  }

 private:
  static std::uint64_t packed(Range range) { return std::uint64_t(range.begin) << 32 | range.end; }
  static Range unpacked(std::uint64_t word) { return {word >> 32, std::uint32_t(word)}; }

  std::atomic<std::uint64_t> ends_{0};
};

/// The claims of a team. It serves one loop at a time.
class WorkStealing {
 public:
  explicit WorkStealing(int parts) : claims_(parts) {}

  int parts() const { return int(claims_.size()); }
  Claims& claims_of(int part) const { return claims_[part]; }

  /// Calls step(part) until it returns false: for the thread's own part, and then for each of the
  /// next few. Looking at every part would cost a large team more than it gains.
  template <class Step>
  void own_then_others(int own, const Step& step) const {
    const int within_reach = SimulatedTeam::current() == nullptr ? 16 : 1;
    for (int ahead = 0; ahead < std::min(parts(), within_reach); ++ahead) {
      while (step((own + ahead) % parts())) {
      }
    }
  }

  /// Calls work(part, units) for what it can claim: its own from the front, unless `as_thief`, and
  /// then others' from the back.
  template <class Work>
  void take_and_steal(int own, std::size_t fewest, std::size_t most, bool as_thief,
                      const Work& work) const {
    own_then_others(own, [&](int part) {
      const Range taken = claims_[part].take(as_thief || part != own, fewest, most);
      if (taken.size() > 0) work(part, taken);
      return taken.size() > 0;
    });
  }

  /// Does one part's work between two barriers, where any thread can do any unit in any order. Each
  /// unit stands for `unit_rows` rows.
  void work_through(int own, Range units, std::size_t unit_rows, Callback<Range> work) const {
    if (parts() == 1 || units.size() * unit_rows < least_rows_to_steal) return work(units);
    constexpr std::size_t fewest_rows = 1024;
    const std::size_t fewest = (fewest_rows + unit_rows - 1) / unit_rows;
    claims_[own].reset(units);
    take_and_steal(own, fewest, SIZE_MAX, false, [&](int /*part*/, Range taken) { work(taken); });
  }

  /// Starts a team for all of `count` rows.
  void for_ranges(std::size_t count, int threads, Callback<Range> work) const {
    run_parts(parts(), threads,
              [&](int part) { work_through(part, share(count, part, parts()), 1, work); });
  }

 private:
  mutable std::vector<Claims> claims_;
};

}  // namespace edgemetrics
