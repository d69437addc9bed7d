// Lets one thread play a team of any size. It runs the parts of each phase one after another, which
// gives the team's result, and can time or trace each part alone. The benchmark suite projects to
// more cores in this way.
#pragma once

#include <cstddef>

#include "base/callback.hpp"

namespace edgemetrics {

class SimulatedTeam {
 public:
  /// Returns the one that stands in for this thread's teams, if there is one.
  static SimulatedTeam* current();

  /// Calls `work`, and stands in for every team that it would start. No work is stolen meanwhile.
  void play(Callback<> work);

  /// Has the contract of run_phases() in parallel.hpp.
  virtual void run_phases(std::size_t phases, int parts, Callback<std::size_t, int> work) = 0;

  /// Returns the time so far that a real team would have saved by running its parts at once.
  virtual double overlapped_seconds() const { return 0; }

 protected:
  ~SimulatedTeam() = default;
};

double steady_seconds();
/// Reads that clock, but so that the parts of a simulated team run at once.
double team_seconds();

}  // namespace edgemetrics
