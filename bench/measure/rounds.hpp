// Times several loops in rounds. Each has one short turn a round, in a fresh random order, so that
// a change in the machine's speed meets them all alike and cancels in their ratios.
#pragma once

#include <functional>
#include <span>

#include "bench/machine/placement.hpp"

namespace edgemetrics {

struct Contender {
  std::function<void()> call;
  int team = 1;      // the threads that a call starts
  double bytes = 0;  // that a call reads and writes
};

/// One contender's times per call, round by round.
struct Series {
  std::int64_t calls_per_turn = 1;
  std::vector<double> real_ms{};
  std::vector<double> cpu_ms{};
};

struct RoundLimits {
  int least = 12;
  int most = 64;
  double seconds_per_contender = 0.6;  // between those two, this decides

  static RoundLimits exactly(int rounds) { return {rounds, rounds}; }
};

/// Fewer rounds give no useful interval, so an interrupt does not wait to keep them.
inline constexpr int least_useful_rounds = 4;

/// Before its turn a contender runs off the clock, so that the caches hold what it leaves there
/// itself. One that is far too large for them is spared that call: its team reads `ballast`, any
/// large array, instead.
///
/// Once enough rounds are worth keeping, signals are held, and one ends the rounds early. The
/// caller must then call Interruption::release().
std::vector<Series> time_in_rounds(const std::vector<Contender>& contenders,
                                   const Placement& placement, const RoundLimits& limits,
                                   std::span<const double> ballast);

}  // namespace edgemetrics
