#include "bench/measure/rounds.hpp"

#include <set>

#include "base/parallel.hpp"
#include "bench/machine/counters.hpp"
#include "bench/measure/disturbance.hpp"
#include "bench/measure/interruption.hpp"
#include "bench/measure/statistics.hpp"
#include "bench/terminal/progress.hpp"
#include "mesh_gen/renumber.hpp"

namespace edgemetrics {
namespace {

std::int64_t calls_that_fill_a_turn(const TimedLoop& loop) {
  loop.call();
  std::int64_t calls = 0;
  for (double seconds = 0; seconds < least_turn_seconds; ++calls) seconds += seconds_for(loop.call);
  return calls;
}

void read_every_line(std::span<const double> values, int threads) {
  parallel_ranges(values.size(), threads, [&](Range range) {
    const volatile double* const first = values.data();
    for (std::size_t i = range.begin; i < range.end; i += 8) static_cast<void>(first[i]);
  });
}

class Turns {
 public:
  Turns(const std::vector<TimedLoop>& loops, const Placement& placement,
        std::span<const double> ballast, const RoundLimits& limits)
      : loops_(loops),
        placement_(placement),
        ballast_(ballast),
        repeats_(limits.repeats),
        calls_(loops.size(), 1) {
    for (std::size_t i = 0; i < loops.size(); ++i) {
      largest_team_ = std::max(largest_team_, loops[i].team);
      watched_teams_.insert(loops[i].team);
      if (const Series& earlier = *loops[i].times; earlier.calls_per_round > limits.turns) {
        calls_[i] = earlier.calls_per_round / limits.turns;
        continue;
      }
      if (starts_cold(loops[i])) continue;
      const PinnedTeam team(placement, loops[i].team);
      calls_[i] = calls_that_fill_a_turn(loops[i]);
    }
    std::erase_if(watched_teams_, [&](int team) { return !has_own_cpus(team); });
    lead_cpus_ = placement.lead_cpus(largest_team_);
  }

  std::int64_t calls_of(std::size_t loop) const { return calls_[loop]; }

  /// Adds to each loop's list of timings, unless a signal is waiting.
  void give_each_one(std::vector<std::vector<Timing>>& timings) {
    std::optional<unsigned> lead;
    if (lead_cpus_.size() > 1) {
      lead = lead_cpus_[given_ % lead_cpus_.size()];
      const PinnedTeam makes_way(placement_, largest_team_, lead);
    }
    const auto order = random_order(loops_.size(), given_++);
    for (const Index i : order) {
      if (Interruption::pending()) return;
      timings[i].push_back(time_turn(i, lead));
    }
    for (int repeat = 0; repeat < repeats_; ++repeat) {
      for (const Index i : order) {
        if (Interruption::pending()) return;
        Timing& kept = timings[i].back();
        std::size_t& repeated = loops_[i].times->repeated_turns;
        if (kept.lost_share <= most_lost_share || repeated + 1 >= given_ + repeats_) continue;
        ++repeated;
        if (const Timing again = time_turn(i, lead); again.lost_share < kept.lost_share)
          kept = again;
      }
    }
  }

 private:
  /// The threads of an oversubscribed team wait for each other, which is no disturbance.
  bool has_own_cpus(int team) const {
    return team <= placement_.machine().cpu_quota() &&
           !PinnedTeam(placement_, team).whereabouts().crowded;
  }

  Timing time_turn(std::size_t i, std::optional<unsigned> lead) const {
    refresh_progress();
    const TimedLoop& loop = loops_[i];
    const PinnedTeam team(placement_, loop.team, lead);
    std::optional<TurnWatch> watch;
    std::optional<TeamCounters> counters;
    if (!loop.events.empty()) counters.emplace(loop.events, loop.team);
    const auto get_ready = [&] {
      if (watched_teams_.contains(loop.team)) watch.emplace();
      settle(loop, calls_[i]);
      if (watch) watch->start(loop.team);
      if (counters) counters->start();
    };
    std::vector<double> counts;
    Timing timing = time_calls(calls_[i], get_ready, loop.call, [&] {
      if (counters) counts = counters->stop();
    });
    for (const double count : counts) timing.counts.push_back(count / double(calls_[i]));
    const std::optional<TurnLoss> loss = watch ? watch->stop() : std::nullopt;
    loop.times->watched &= loss.has_value();
    if (!loss) return timing;
    timing.lost_share = loss->share;
    if (loss->watched_seconds * most_lost_share < steal_tick()) {
      loop.times->stolen_seconds += loss->stolen_seconds;
      loop.times->short_turn_seconds += loss->watched_seconds;
    }
    return timing;
  }

  std::size_t eviction_length(const TimedLoop& loop) const {
    return 2 * placement_.cache_bytes_of(loop.team) / sizeof(double);
  }

  bool starts_cold(const TimedLoop& loop) const {
    return dwarfs_cache(loop.bytes, loop.team, placement_) &&
           ballast_.size() >= eviction_length(loop);
  }

  void settle(const TimedLoop& loop, std::int64_t calls) const {
    if (starts_cold(loop)) return read_every_line(ballast_.last(eviction_length(loop)), loop.team);
    for (std::int64_t call = 0; call < calls; ++call) loop.call();
  }

  const std::vector<TimedLoop>& loops_;
  const Placement& placement_;
  std::span<const double> ballast_;
  int repeats_;
  std::vector<std::int64_t> calls_;
  std::set<int> watched_teams_;
  int largest_team_ = 1;
  std::vector<unsigned> lead_cpus_;
  std::size_t given_ = 0;
};

}  // namespace

int RoundLimits::rounds_for(std::size_t loops, double round_seconds) const {
  return int(
      std::clamp(seconds_per_loop * double(loops) / round_seconds, double(least), double(most)));
}

bool dwarfs_cache(double bytes, int team, const Placement& placement) {
  return bytes > 8 * double(placement.cache_bytes_of(team));
}

double Series::time_lost() const {
  // The first step may have been nearly full before the turn.
  const double stolen = stolen_seconds > steal_tick()
                            ? std::min(1.0, (stolen_seconds - steal_tick()) / short_turn_seconds)
                            : 0;
  return std::max(stolen, lost_share.empty() ? 0 : quantile(lost_share, 0.75));
}

void Series::add_round(const std::vector<Timing>& turns) {
  const auto at_mean_speed = [&](double Timing::*clock) {
    double speeds = 0;
    for (const Timing& turn : turns) speeds += 1 / (turn.*clock);
    return double(turns.size()) / speeds;
  };
  real_ms.push_back(at_mean_speed(&Timing::real_ms));
  cpu_ms.push_back(at_mean_speed(&Timing::cpu_ms));
  lost_share.push_back(0);
  for (const Timing& turn : turns) lost_share.back() = std::max(lost_share.back(), turn.lost_share);
  for (const Timing& turn : turns) {
    counts.resize(turn.counts.size());
    for (std::size_t event = 0; event < counts.size(); ++event) {
      if (!std::isnan(turn.counts[event])) counts[event].push_back(turn.counts[event]);
    }
  }
  if (turns.size() == 1) return;
  const auto extremes =
      std::minmax_element(turns.begin(), turns.end(),
                          [](const Timing& a, const Timing& b) { return a.real_ms < b.real_ms; });
  slower_turn.push_back(extremes.second->real_ms / extremes.first->real_ms);
}

bool time_in_rounds(const std::vector<TimedLoop>& loops, const Placement& placement,
                    const RoundLimits& limits, std::span<const double> ballast) {
  Turns turns(loops, placement, ballast, limits);
  for (std::size_t i = 0; i < loops.size(); ++i)
    loops[i].times->calls_per_round = limits.turns * turns.calls_of(i);

  const int earlier = loops.empty() ? 0 : int(loops.front().times->real_ms.size());
  double spent = 0;
  for (int done = earlier; done < limits.most; ++done) {
    const int rounds = done > earlier ? limits.rounds_for(loops.size(), spent / (done - earlier))
                                      : std::max(limits.least, done + 1);
    if (done >= rounds) break;
    show_progress(fmt::format("timing round {} of about {}", done + 1, rounds));
    std::vector<std::vector<Timing>> round(loops.size());
    spent += seconds_for([&] {
      for (int turn = 0; turn < limits.turns; ++turn) turns.give_each_one(round);
    });
    if (Interruption::pending()) return false;
    for (std::size_t i = 0; i < round.size(); ++i) loops[i].times->add_round(round[i]);
    if (done + 1 >= std::min(limits.most, least_useful_rounds)) Interruption::hold();
  }
  return true;
}

}  // namespace edgemetrics
