#include "bench/measure/timed_team.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "bench/measure/statistics.hpp"

namespace edgemetrics {

double TimedTeam::lap() {
  const double now = clock_();
  return now - std::exchange(last_lap_, now);
}

void TimedTeam::time(Callback<> call) {
  now_.serial_seconds = 0;
  now_.part_seconds.clear();
  now_.phase_ends.clear();
  lap();
  play(call);
  now_.serial_seconds += lap();

  constexpr std::size_t most_calls = 63;
  if (!calls_.empty() && calls_.back().phase_ends != now_.phase_ends) calls_.clear();
  if (calls_.size() == most_calls) calls_.pop_front();
  calls_.push_back(now_);
}

void TimedTeam::run_phases(std::size_t phases, int parts, Callback<std::size_t, int> work) {
  now_.serial_seconds += lap();
  for (std::size_t phase = 0; phase < phases; ++phase) {
    double total = 0, slowest = 0;
    for (int part = 0; part < parts; ++part) {
      work(phase, part);
      const double seconds = lap();
      now_.part_seconds.push_back(seconds);
      total += seconds;
      slowest = std::max(slowest, seconds);
    }
    now_.phase_ends.push_back(now_.part_seconds.size());
    overlapped_seconds_ += total - slowest;
  }
}

double TimedTeam::parallelism() const {
  if (calls_.empty()) return unknown;
  std::vector<double> totals;
  totals.reserve(calls_.size());
  for (const Call& call : calls_) {
    totals.push_back(
        std::accumulate(call.part_seconds.begin(), call.part_seconds.end(), call.serial_seconds));
  }
  const auto median_share = [&](const auto& seconds_in) {
    std::vector<double> shares(calls_.size());
    for (std::size_t i = 0; i < shares.size(); ++i) shares[i] = seconds_in(calls_[i]) / totals[i];
    return quantile(shares, 0.5);
  };
  double work = median_share([](const Call& call) { return call.serial_seconds; });
  double critical_path = work;
  std::size_t part = 0;
  for (const std::size_t end : calls_.back().phase_ends) {
    double slowest = 0;
    for (; part < end; ++part) {
      const double own = median_share([&](const Call& call) { return call.part_seconds[part]; });
      work += own;
      slowest = std::max(slowest, own);
    }
    critical_path += slowest;
  }
  return work / critical_path;
}

}  // namespace edgemetrics
