// What is kept of a measurement. docs/results-format.md explains each member.
#pragma once

#include "bench/measure/benchmark_group.hpp"
#include "bench/measure/statistics.hpp"

namespace edgemetrics {

/// Which mesh, in which order, for which study: bench, paper, strong, weak or size.
struct Setting {
  std::string mesh;
  std::string order;
  std::string study;

  auto operator<=>(const Setting&) const = default;  // NOLINT(modernize-use-nullptr): sees a 0
};

/// The name is unique within a results file.
std::string run_name_of(const Benchmark& benchmark, const Setting& setting);

/// The facts of a plan for many threads that was built but not timed.
struct ComputedPlan {
  std::optional<double> imbalance{};
  std::optional<std::size_t> barriers{};
  std::optional<std::size_t> bytes{};
};
inline constexpr std::array<int, 2> computed_thread_counts{64, 256};
using ComputedPlans = std::array<ComputedPlan, computed_thread_counts.size()>;

/// Values whose keys in a file are a common prefix and then these names.
template <class T>
using Named = std::vector<std::pair<std::string, T>>;

/// What a variant is projected to do on other numbers of threads, which are the names.
struct Projections {
  Named<double> work, speedup, traffic_bytes, sweeps_to_tolerance;
  Named<std::string> chosen;

  /// The benchmark is a projected one of these rounds.
  void add(const Benchmark& benchmark, const GroupMeasurement& measured);
};

struct Record {
  std::string run_name;
  std::string variant;
  int threads = 1;
  std::string via;
  // The variant describes itself in these. The oldest files lack them.
  std::string form;
  int threaded = 0;
  std::string contest;
  Setting setting;
  std::size_t cells = 0;

  std::optional<int> group;  // version 1 files have no rounds
  Series series;
  Estimate seconds;
  double min_seconds = 0;
  double spread = 0;
  double mean_seconds = 0;
  double stddev_seconds = 0;

  double setup_seconds = 0;
  double verification_error = 0;
  double tolerance_used = 0;
  std::optional<std::string> checked_against;
  int threads_used = 1;
  std::string cpus;
  int oversubscribed = 0;

  // The C interface does not show its plan.
  std::optional<std::size_t> plan_bytes;
  std::optional<std::size_t> colors;
  std::optional<std::size_t> barriers;
  std::optional<double> imbalance;
  std::optional<double> flops;
  std::optional<double> compulsory_bytes;
  std::optional<double> bandwidth_share;
  std::optional<double> traffic_bytes;
  std::optional<double> shared_lines;
  std::optional<double> atomic_share;
  Named<double> counters;
  ComputedPlans computed;
  Projections projected;

  Estimate gain;
  double payoff_calls = 0;
  Estimate speedup;
  std::optional<double> efficiency;
  Estimate overhead;
  Estimate scaling;
  std::optional<int> simd;
  Estimate simd_gain;
  Estimate literal_ratio;
  Estimate called_ratio;
  Estimate over_direct;
  Estimate over_floor;
  std::optional<double> floor_seconds;
  Estimate weak_efficiency;
  std::optional<std::size_t> team_cache_bytes;
  std::optional<std::string> chosen;
  std::optional<double> residual_reduction;
  std::optional<int> sweeps_to_tolerance;
  std::optional<double> seconds_to_tolerance;
  std::optional<std::string> unit;
  std::optional<int> watched;
  std::optional<double> time_lost;
  int disturbed = 0;
};

/// Sets the record's time against the floor's rounds with either kind of store.
void add_floor(Record& record, const Series& plain, const Series& streaming);

/// A benchmark that ran in a group's rounds without being one of its records.
struct Reference {
  std::string run_name;
  double median_seconds = 0;
  double spread = 0;
  double setup_seconds = 0;
  double verification_error = 0;
  std::optional<int> group{};
  std::optional<std::vector<double>> round_ms{};
};

/// The rounds of a group's loops that are neither records nor references.
struct CalibrationRounds {
  std::vector<double> control_ms;
  std::vector<double> copy_ms;
  std::vector<double> arithmetic_ms;
};

/// One set of rounds.
struct Group {
  int number = 0;
  Setting setting;
  std::size_t rounds = 0;
  std::string control;
  Estimate control_ratio;
  double copy_seconds = 0;
  double arithmetic_seconds = 0;
  /// The first baseline's time over the copy's.
  Estimate baseline_in_copies;
  /// The baseline's slower turn in a round over its faster, which shows unequal cores.
  std::optional<double> slower_turn{};
  /// If a signal ended the rounds: what a resumed study needs to go on with them.
  std::optional<CalibrationRounds> cut_short{};
  std::optional<std::size_t> repeated_turns{};
};

/// Turns the times of one set of rounds into rows.
struct Recorder {
  const GroupMeasurement& measured;
  const Workload& workload;
  const Placement& placement;
  Setting setting;
  int group_number;
  std::vector<std::string> events{};  // that were counted

  /// `bandwidth` is the machine's at the benchmark's thread count.
  Record record(const Benchmark& benchmark, double bandwidth) const;
  Reference reference(const Benchmark& benchmark) const;
  Group group() const;
};

}  // namespace edgemetrics
