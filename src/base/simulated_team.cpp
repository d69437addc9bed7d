#include "base/simulated_team.hpp"

#include <chrono>
#include <utility>

namespace edgemetrics {
namespace {

thread_local SimulatedTeam* standing_in = nullptr;

}  // namespace

SimulatedTeam* SimulatedTeam::current() { return standing_in; }

void SimulatedTeam::play(Callback<> work) {
  SimulatedTeam* const outer = std::exchange(standing_in, this);
  try {
    work();
  } catch (...) {
    standing_in = outer;
    throw;
  }
  standing_in = outer;
}

double steady_seconds() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

double team_seconds() {
  return steady_seconds() - (standing_in == nullptr ? 0 : standing_in->overlapped_seconds());
}

}  // namespace edgemetrics
