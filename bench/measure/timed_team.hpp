// Projects a call to more cores than the machine has. One thread runs each part of each phase
// alone, and times it. All the times together are the call's *work*. Its *critical path* is the
// slowest part of each phase, and whatever runs outside a team.
//
// That leaves out the cost of barriers, work stealing, contention for cache lines, and the sharing
// of caches and bandwidth.
#pragma once

#include <deque>
#include <vector>

#include "base/simulated_team.hpp"

namespace edgemetrics {

class TimedTeam final : public SimulatedTeam {
 public:
  /// Tests bring a clock of their own, in seconds.
  explicit TimedTeam(double (*clock)() = steady_seconds) : clock_(clock) {}

  /// Plays the call, and keeps the times of its parts.
  void time(Callback<> call);

  /// Returns the work over the critical path. Each part counts with its median share of the work in
  /// the last calls, so that one stalled part does not pass for an imbalance.
  double parallelism() const;

  void run_phases(std::size_t phases, int parts, Callback<std::size_t, int> work) override;
  double overlapped_seconds() const override { return overlapped_seconds_; }

 private:
  struct Call {
    double serial_seconds = 0;
    std::vector<double> part_seconds;
    std::vector<std::size_t> phase_ends;  // in part_seconds
  };

  /// Returns the time since the last lap, so that no moment of a call goes uncounted.
  double lap();

  double (*clock_)();
  std::deque<Call> calls_;
  Call now_;
  double last_lap_ = 0;
  double overlapped_seconds_ = 0;
};

}  // namespace edgemetrics
