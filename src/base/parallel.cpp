#include "base/parallel.hpp"

#include <exception>
#include <mutex>

#include "base/simulated_team.hpp"

namespace edgemetrics {

void run_phases(std::size_t phases, int parts, int threads, Callback<std::size_t, int> work) {
  if (parts <= 1 || whole_team_or_one(std::max(threads, 1)) == 1) {
    for (std::size_t phase = 0; phase < phases; ++phase) {
      for (int part = 0; part < parts; ++part) work(phase, part);
    }
    return;
  }
  if (SimulatedTeam* const simulated = SimulatedTeam::current())
    return simulated->run_phases(phases, parts, work);
  std::mutex failure_guard;
  std::exception_ptr failure;
  int failed_part = parts;
  run_team(threads, [&](int member, int size) {
    for (std::size_t phase = 0; phase < phases; ++phase) {
      if (phase > 0) {
#pragma omp barrier
      }
      for (int part = member; part < parts; part += size) {
        try {
          work(phase, part);
        } catch (...) {
          const std::lock_guard<std::mutex> lock(failure_guard);
          if (part < failed_part) {
            failed_part = part;
            failure = std::current_exception();
          }
        }
      }
    }
  });
  if (failure) std::rethrow_exception(failure);
}

void run_parts(int parts, int threads, Callback<int> work) {
  run_phases(1, parts, threads, [&](std::size_t /*phase*/, int part) { work(part); });
}

std::vector<std::size_t> balanced_cuts(std::span<const std::size_t> weight_before, int parts) {
  std::vector<std::size_t> cuts(std::size_t(parts) + 1, weight_before.size() - 1);
  for (int part = 0; part < parts; ++part) {
    const std::size_t wanted = share(weight_before.back(), part, parts).begin;
    auto nearest = std::lower_bound(weight_before.begin(), weight_before.end(), wanted);
    if (nearest != weight_before.begin() && wanted - nearest[-1] < *nearest - wanted) --nearest;
    cuts[part] = std::size_t(nearest - weight_before.begin());
  }
  return cuts;
}

}  // namespace edgemetrics
