#include "bench/measure/disturbance.hpp"

#include <omp.h>
#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <ctime>
#include <fstream>
#include <sstream>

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
  double running_ns = 0, waiting_ns = 0, times_scheduled = 0;
  rusage usage{};
  if (!(std::ifstream("/proc/thread-self/schedstat") >> running_ns >> waiting_ns >>
        times_scheduled) ||
      times_scheduled == 0 || getrusage(RUSAGE_THREAD, &usage) != 0)
    return {};
  // The file's running time lags by up to a tick.
  return {seconds_on(CLOCK_MONOTONIC), seconds_on(CLOCK_THREAD_CPUTIME_ID), 1e-9 * waiting_ns,
          usage.ru_nvcsw, sched_getcpu()};
}

std::map<int, double> read_steal_times() {
  std::ifstream statistics("/proc/stat");
  return steal_times_in(statistics);
}

}  // namespace

double lost_share(const ThreadClocks& before, const ThreadClocks& after, double stolen_share) {
  const double wall = after.wall - before.wall;
  if (before.wall == 0 || wall <= 0) return 0;
  const auto sleeps = double(after.sleeps - before.sleeps);
  double lost = after.waiting - before.waiting + stolen_share * wall - sleeps * seconds_to_wake;
  // A thread that never slept has wanted its CPU throughout, and its own clock is the finer one.
  if (sleeps == 0) lost = std::max(lost, wall - (after.running - before.running));
  return std::clamp(lost / wall, 0.0, 1.0);
}

double steal_tick() { return 1 / double(sysconf(_SC_CLK_TCK)); }

std::map<int, double> steal_times_in(std::istream& statistics) {
  constexpr int steal_column = 8;
  std::map<int, double> times;
  for (std::string line; std::getline(statistics, line) && line.starts_with("cpu");) {
    if (line.starts_with("cpu ")) continue;
    std::istringstream columns(line.substr(3));
    int cpu = 0;
    double ticks = 0;
    columns >> cpu;
    for (int column = 0; column < steal_column; ++column) columns >> ticks;
    if (columns) times[cpu] = ticks * steal_tick();
  }
  return times;
}

std::vector<ThreadClocks> read_team_clocks(int threads) {
  std::vector<ThreadClocks> clocks(threads);
  run_parts(threads, threads,
            [&](int /*part*/) { clocks[omp_get_thread_num()] = read_own_clocks(); });
  return clocks;
}

TurnWatch::TurnWatch() : steal_times_(read_steal_times()), wall_(seconds_on(CLOCK_MONOTONIC)) {}

std::optional<TurnLoss> TurnWatch::stop() const {
  const std::vector<ThreadClocks> end = read_team_clocks(int(start_.size()));
  const std::map<int, double> steal_times = read_steal_times();
  if (end.front().wall == 0) return std::nullopt;
  TurnLoss loss{.watched_seconds = seconds_on(CLOCK_MONOTONIC) - wall_};
  for (std::size_t thread = 0; thread < end.size(); ++thread) {
    if (end[thread].wall == 0) continue;  // OpenMP granted a smaller team
    const int cpu = end[thread].cpu;
    if (!steal_times.contains(cpu) || !steal_times_.contains(cpu)) return std::nullopt;
    const double stolen = steal_times.at(cpu) - steal_times_.at(cpu);
    loss.stolen_seconds = std::max(loss.stolen_seconds, stolen);
    loss.share = std::max(loss.share,
                          lost_share(start_[thread], end[thread], stolen / loss.watched_seconds));
  }
  return loss;
}

}  // namespace edgemetrics
