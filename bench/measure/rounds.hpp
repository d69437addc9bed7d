// Times several loops in rounds. They take short turns in a fresh random order, so that a change in
// the machine's speed meets them all alike and cancels in their ratios. Cores differ in speed too,
// and a team meets them all, so loops on one thread move to another core for each turn.
#pragma once

#include <functional>
#include <span>

#include "bench/machine/placement.hpp"
#include "bench/measure/timing.hpp"

namespace edgemetrics {

/// One loop's times per call, round by round.
struct Series {
  std::int64_t calls_per_round = 1;
  std::vector<double> real_ms{};
  std::vector<double> cpu_ms{};
  std::vector<double> slower_turn{};          // over the faster, where a round has several
  std::vector<double> lost_share{};           // of the round's most disturbed turn
  std::vector<std::vector<double>> counts{};  // of each counted event, turn by turn
  std::size_t repeated_turns = 0;
  bool watched = true;  // whether other processes would have been seen in every turn
  /// A turn that is shorter than a few steps of the steal time shows the host's share only by
  /// chance. So all such turns are added up, the repeated ones too.
  double stolen_seconds = 0, short_turn_seconds = 0;

  /// The share of its time that it lost to other processes or to the host, or more, in a quarter
  /// of its rounds.
  double time_lost() const;

  /// At the turns' mean speed, as a team that shares its work runs at the mean speed of its cores.
  void add_round(const std::vector<Timing>& turns);
};

struct TimedLoop {
  std::function<void()> call;
  Series* times;                      // where its rounds go
  int team = 1;                       // the threads that a call starts
  double bytes = 0;                   // that a call reads and writes
  std::vector<std::string> events{};  // to count during its turns
};

struct RoundLimits {
  int least = 9;  // the fewest whose interval can leave out a stalled round
  int most = 64;
  double seconds_per_loop = 0.6;  // between those two, this decides
  int turns = 2;                  // of each loop in a round
  int repeats = 3;                // of a turn that other processes disturbed

  static RoundLimits exactly(int rounds) { return {rounds, rounds}; }
  /// How many there will be, if each takes this long.
  int rounds_for(std::size_t loops, double round_seconds) const;
};

/// Long enough for a core to reach its clock and for the timer's cost to vanish.
inline constexpr double least_turn_seconds = 0.002;

/// Whether a loop moves so many bytes that its team's cache is of no help.
bool dwarfs_cache(double bytes, int team, const Placement& placement);

/// Fewer rounds give no useful interval, so an interrupt does not wait to keep them.
inline constexpr int least_useful_rounds = 4;

/// Before its turn a loop runs off the clock, so that the caches hold what it leaves there
/// itself. One that is far too large for them is spared that call: its team reads `ballast`, any
/// large array, instead.
///
/// A disturbed turn is repeated once the others have had theirs, and the calmest try counts. No
/// loop gets more than `limits.repeats` repeats beyond its number of turns, so they at most double
/// a run.
///
/// Once enough rounds are worth keeping, signals are held, and one ends the rounds early. The
/// caller must then call Interruption::release(). Returns false if that happened.
///
/// Rounds that the first loop has already count toward the limits, but at least one is added.
bool time_in_rounds(const std::vector<TimedLoop>& loops, const Placement& placement,
                    const RoundLimits& limits, std::span<const double> ballast);

}  // namespace edgemetrics
