// Runs loops that share out their work with a stock `omp for`, so that they can be projected too.
#pragma once

#include "base/parallel.hpp"
#include "base/simulated_team.hpp"
#include "edgemetrics/scatter_schedule.hpp"

namespace edgemetrics {

/// Every thread of a team calls loop(range) for each phase, and `loop` holds an `omp for` over that
/// range. A simulated team calls it alone, with an equal share of the range for each part.
inline void run_worksharing(std::span<const Range> phases, int threads, Callback<Range> loop) {
  if (SimulatedTeam::current() != nullptr) {
    return run_phases(phases.size(), threads, threads, [&](std::size_t phase, int part) {
      loop(share(phases[phase], part, threads));
    });
  }
  run_team(threads, [&](int /*member*/, int /*size*/) {
    for (const Range range : phases) loop(range);
  });
}

/// Returns the blocks of each stage.
inline std::vector<Range> stages_of(const scatter::Schedule& schedule) {
  std::vector<Range> stages;
  stages.reserve(schedule.stage_count());
  for (std::size_t stage = 0; stage < schedule.stage_count(); ++stage) {
    stages.push_back({std::size_t(schedule.stage_starts()[stage]),
                      std::size_t(schedule.stage_starts()[stage + 1])});
  }
  return stages;
}

inline Range rows_of_block(const scatter::Schedule& schedule, std::size_t block) {
  return {std::size_t(schedule.blocks()[2 * block]), std::size_t(schedule.blocks()[2 * block + 1])};
}

}  // namespace edgemetrics
