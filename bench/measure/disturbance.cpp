#include "bench/measure/disturbance.hpp"

#include <omp.h>
#include <sys/resource.h>

#include <ctime>
#include <fstream>

#include "base/parallel.hpp"

namespace edgemetrics {
namespace {

/// An idle CPU may take this long to wake, which the kernel counts as waiting too.
constexpr double seconds_to_wake = 1e-4;

double seconds_on(clockid_t clock) {
  timespec time{};
  clock_gettime(clock, &time);
  return double(time.tv_sec) + 1e-9 * double(time.tv_nsec);
}

ThreadClocks read_own_clocks() {
  double running_ns = 0, waiting_ns = 0;
  rusage usage{};
  if (!(std::ifstream("/proc/thread-self/schedstat") >> running_ns >> waiting_ns) ||
      getrusage(RUSAGE_THREAD, &usage) != 0)
    return {};
  // The file's running time lags by up to a tick.
  return {seconds_on(CLOCK_MONOTONIC), seconds_on(CLOCK_THREAD_CPUTIME_ID), 1e-9 * waiting_ns,
          usage.ru_nvcsw};
}

}  // namespace

double lost_share(const ThreadClocks& before, const ThreadClocks& after) {
  const double wall = after.wall - before.wall;
  if (before.wall == 0 || wall <= 0) return 0;
  // Only a thread that never slept has wanted its CPU throughout, and so shows the host's part.
  const auto sleeps = double(after.sleeps - before.sleeps);
  const double lost = sleeps == 0 ? wall - (after.running - before.running)
                                  : after.waiting - before.waiting - sleeps * seconds_to_wake;
  return std::clamp(lost / wall, 0.0, 1.0);
}

std::vector<ThreadClocks> read_team_clocks(int threads) {
  std::vector<ThreadClocks> clocks(threads);
  run_parts(threads, threads,
            [&](int /*part*/) { clocks[omp_get_thread_num()] = read_own_clocks(); });
  return clocks;
}

double lost_share_since(const std::vector<ThreadClocks>& before) {
  const std::vector<ThreadClocks> after = read_team_clocks(int(before.size()));
  double most = 0;
  for (std::size_t thread = 0; thread < before.size(); ++thread)
    most = std::max(most, lost_share(before[thread], after[thread]));
  return most;
}

}  // namespace edgemetrics
