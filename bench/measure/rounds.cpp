#include "bench/measure/rounds.hpp"

#include "base/parallel.hpp"
#include "bench/measure/interruption.hpp"
#include "bench/measure/timing.hpp"
#include "bench/progress.hpp"
#include "mesh/renumber.hpp"

namespace edgemetrics {
namespace {

/// Long enough for a core to reach its clock and for the timer's cost to vanish.
constexpr double least_turn_seconds = 0.002;

std::int64_t calls_that_fill_a_turn(const Contender& contender) {
  contender.call();
  std::int64_t calls = 0;
  for (double seconds = 0; seconds < least_turn_seconds; ++calls)
    seconds += seconds_for(contender.call);
  return calls;
}

void read_every_line(std::span<const double> values, int threads) {
  parallel_ranges(values.size(), threads, [&](Range range) {
    const volatile double* const first = values.data();
    for (std::size_t i = range.begin; i < range.end; i += 8) static_cast<void>(first[i]);
  });
}

}  // namespace

std::vector<Series> time_in_rounds(const std::vector<Contender>& contenders,
                                   const Placement& placement, const RoundLimits& limits,
                                   std::span<const double> ballast) {
  const std::size_t cache_bytes = placement.machine().total_cache_bytes();
  const std::size_t sweep = 2 * cache_bytes / sizeof(double);
  const auto dwarfs_cache = [&](const Contender& contender) {
    return contender.bytes > 8 * double(cache_bytes) && ballast.size() >= sweep;
  };
  std::vector<Series> series(contenders.size());
  for (std::size_t i = 0; i < contenders.size(); ++i) {
    if (dwarfs_cache(contenders[i])) continue;
    const PinnedTeam team(placement, contenders[i].team);
    series[i].calls_per_turn = calls_that_fill_a_turn(contenders[i]);
  }
  const auto take_turn = [&](const Contender& contender, std::int64_t calls) {
    const PinnedTeam team(placement, contender.team);
    const auto settle = [&] {
      if (dwarfs_cache(contender)) return read_every_line(ballast.last(sweep), contender.team);
      for (std::int64_t call = 0; call < calls; ++call) contender.call();
    };
    return time_calls(calls, settle, contender.call);
  };

  const double allowance = limits.seconds_per_contender * double(contenders.size());
  double spent = 0;
  for (int done = 0; done < limits.most; ++done) {
    if (done >= limits.least && spent * (done + 1) > allowance * done) break;
    show_progress(fmt::format("timing round {}", done + 1));
    std::vector<Timing> round(contenders.size());
    spent += seconds_for([&] {
      for (const Index i : random_order(contenders.size(), std::uint64_t(done))) {
        if (!Interruption::pending()) round[i] = take_turn(contenders[i], series[i].calls_per_turn);
      }
    });
    if (Interruption::pending()) break;
    for (std::size_t i = 0; i < round.size(); ++i) {
      series[i].real_ms.push_back(round[i].real_ms);
      series[i].cpu_ms.push_back(round[i].cpu_ms);
    }
    if (done + 1 >= std::min(limits.most, least_useful_rounds)) Interruption::hold();
  }
  return series;
}

}  // namespace edgemetrics
