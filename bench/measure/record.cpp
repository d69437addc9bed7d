#include "bench/measure/record.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "bench/measure/disturbance.hpp"

namespace edgemetrics {
namespace {

std::vector<double> in_seconds(const Series& series) {
  std::vector<double> seconds = series.real_ms;
  for (double& time : seconds) time /= 1e3;
  return seconds;
}

double median_seconds_of(const Series& series) { return quantile(in_seconds(series), 0.5); }

double spread_of(const std::vector<double>& times) {
  return (quantile(times, 0.75) - quantile(times, 0.25)) / quantile(times, 0.5);
}

void add_times(Record& record, const Series& series) {
  const std::vector<double> seconds = in_seconds(series);
  record.series = series;
  record.seconds = median_of_rounds(seconds);
  record.min_seconds = quantile(seconds, 0);
  record.spread = spread_of(seconds);
  record.mean_seconds = mean_of(seconds);
  record.stddev_seconds = deviation_of(seconds);
}

void add_ratios(Record& record, const Benchmark& benchmark, const GroupMeasurement& measured) {
  const std::vector<double>& own = record.series.real_ms;
  const auto times_of = [&](const Benchmark& other) { return measured.of(other).series.real_ms; };
  const auto gain_over = [&](const Benchmark& other) {
    if (measured.find(other) == nullptr) return Estimate{};
    return other == benchmark ? exactly_one : ratio_of_rounds(times_of(other), own);
  };
  std::vector<double> baseline(own.size(), 0.0);
  double extra_setup = record.setup_seconds;
  for (const Benchmark& part : benchmark.baselines()) {
    std::transform(baseline.begin(), baseline.end(), times_of(part).begin(), baseline.begin(),
                   std::plus<>());
    extra_setup -= measured.of(part).setup_seconds;
  }
  record.gain =
      benchmark.baselines().front() == benchmark ? exactly_one : ratio_of_rounds(baseline, own);
  const double saving = (record.gain.value - 1) * record.seconds.value;
  record.payoff_calls = saving < 0 ? -1 : extra_setup <= 0 ? 0 : std::ceil(extra_setup / saving);
  record.speedup = gain_over(benchmark.serial_form());
  if (record.speedup.known()) record.efficiency = record.speedup.value / benchmark.threads;
  const Measurement* const alone = measured.find(benchmark.on_one_thread());
  if (benchmark.variant->threaded && alone != nullptr) {
    record.scaling = gain_over(alone->benchmark);
    if (alone->benchmark == benchmark.serial_form()) {
      record.overhead = exactly_one;
    } else if (measured.find(benchmark.serial_form()) != nullptr) {
      record.overhead = ratio_of_rounds(alone->series.real_ms, times_of(benchmark.serial_form()));
    }
  }
  if (benchmark.serial_form().variant->simd && !benchmark.baselines().front().variant->simd)
    record.simd_gain = ratio_of_rounds(baseline, times_of(benchmark.serial_form()));
  const Form form = benchmark.variant->form;
  if (form == Form::literal) record.literal_ratio = gain_over(benchmark.baseline_in_style());
  if (form == Form::called) record.called_ratio = gain_over(benchmark.baseline_in_style());
  if (!benchmark.variant->route.empty())
    record.over_direct = ratio_of_rounds(own, times_of(benchmark.direct_call()));
}

/// A ratio is as disturbed as either of its times.
void add_disturbance(Record& record, const Benchmark& benchmark, const GroupMeasurement& measured) {
  double lost = 0;
  bool watched = true;
  for (const Benchmark& one : with_references({benchmark}, true)) {
    const Measurement* const found = measured.find(one);
    if (found == nullptr) continue;
    lost = std::max(lost, found->series.time_lost());
    watched &= found->series.watched;
  }
  record.watched = int(watched);
  if (!watched && lost <= most_lost_share) return;
  record.time_lost = lost;
  record.disturbed = int(lost > most_lost_share);
}

}  // namespace

// A floor is the least that the machine can do, so its best round counts. A ratio within rounds
// would cancel nothing: the memory's speed changes for reasons that a kernel bound by its core does
// not feel.
void add_floor(Record& record, const Series& plain, const Series& streaming) {
  std::vector<double> rounds = in_seconds(plain);
  append(rounds, in_seconds(streaming));
  const double floor = quantile(rounds, 0);
  record.floor_seconds = floor;
  record.over_floor = {record.seconds.value / floor, record.seconds.low / floor,
                       record.seconds.high / floor};
}

void Projections::add(const Benchmark& benchmark, const GroupMeasurement& measured) {
  const Measurement& own = measured.of(benchmark);
  const std::string threads = std::to_string(benchmark.threads);
  const Series& serial = measured.of(benchmark.serial_form()).series;
  const double over_serial = ratio_of_rounds(own.series.real_ms, serial.real_ms).value;
  work.emplace_back(threads, over_serial);
  speedup.emplace_back(threads, own.parallelism / over_serial);
  if (own.traffic) traffic_bytes.emplace_back(threads, own.traffic->bytes);
  if (own.findings.sweeps_to_tolerance)
    sweeps_to_tolerance.emplace_back(threads, *own.findings.sweeps_to_tolerance);
  if (own.facts.chosen != nullptr) chosen.emplace_back(threads, own.facts.chosen);
}

std::string run_name_of(const Benchmark& benchmark, const Setting& setting) {
  return fmt::format("{}/threads:{}{}/mesh:{}/order:{}/study:{}/real_time",
                     benchmark.variant->name(), benchmark.threads,
                     benchmark.variant->route.empty() ? "" : "/via:" + benchmark.variant->route,
                     setting.mesh, setting.order, setting.study);
}

Record Recorder::record(const Benchmark& benchmark, double bandwidth) const {
  const Measurement& measurement = measured.of(benchmark);
  const Variant& variant = *benchmark.variant;
  const Quantity::Traits& traits = variant.quantity->traits;
  Record record;
  record.run_name = run_name_of(benchmark, setting);
  record.variant = variant.name();
  record.threads = benchmark.threads;
  record.via = benchmark.variant->route;
  record.setting = setting;
  record.cells = workload.mesh.cell_count();
  record.group = group_number;
  add_times(record, measurement.series);
  record.setup_seconds = measurement.setup_seconds;
  record.verification_error = measurement.verification_error;
  record.tolerance_used = measurement.tolerance_used;
  const TeamWhereabouts& team = measurement.whereabouts;
  const Machine& machine = placement.machine();
  record.team_cache_bytes = placement.cache_bytes_of(measurement.facts.threads);
  record.threads_used = int(team.cpus.size());
  record.form = name_of(variant.form);
  record.threaded = int(variant.threaded);
  record.simd = int(variant.simd);
  record.contest = traits.contest;
  record.unit = traits.unit;
  record.checked_against = traits.has_reference ? "reference" : "plain loop";
  record.cpus = fmt::format("{}", fmt::join(team.cpus, " "));
  record.oversubscribed = int(team.crowded || benchmark.threads > machine.hardware_threads() ||
                              benchmark.threads > machine.cpu_quota());
  add_ratios(record, benchmark, measured);
  add_disturbance(record, benchmark, measured);
  for (std::size_t i = 0; i < measurement.series.counts.size(); ++i)
    record.counters.emplace_back(events.at(i), mean_of(measurement.series.counts[i]));
  if (!benchmark.variant->route.empty()) return record;

  if (!measurement.plain_floor.real_ms.empty())
    add_floor(record, measurement.plain_floor, measurement.streaming_floor);
  record.residual_reduction = measurement.findings.residual_reduction;
  record.sweeps_to_tolerance = measurement.findings.sweeps_to_tolerance;
  if (record.sweeps_to_tolerance)
    record.seconds_to_tolerance = *record.sweeps_to_tolerance * record.seconds.value;
  const PlanFacts& facts = measurement.facts;
  const double bytes = compulsory_bytes(workload.size(), variant, &facts);
  if (facts.chosen != nullptr) record.chosen = facts.chosen;
  record.plan_bytes = facts.bytes;
  record.colors = facts.colors;
  record.barriers = facts.barriers;
  record.imbalance = facts.imbalance;
  if (variant.algorithm.count_operations)
    record.flops = operations_of(variant, workload.mesh, workload.topology, facts).total();
  record.compulsory_bytes = bytes;
  record.bandwidth_share = bytes / record.seconds.value / bandwidth;
  if (const std::optional<Traffic>& traffic = measurement.traffic) {
    record.traffic_bytes = traffic->bytes;
    record.shared_lines = traffic->shared_lines;
    record.atomic_share = traffic->atomic_share;
  }
  return record;
}

Reference Recorder::reference(const Benchmark& benchmark) const {
  const Measurement& measurement = measured.of(benchmark);
  const Series& series = measurement.series;
  return {run_name_of(benchmark, setting),
          median_seconds_of(series),
          spread_of(series.real_ms),
          measurement.setup_seconds,
          measurement.verification_error,
          group_number,
          series.real_ms};
}

Group Recorder::group() const {
  const Measurement& first = measured.of(measured.control_of);
  std::optional<double> slower_turn;
  if (!first.series.slower_turn.empty()) slower_turn = quantile(first.series.slower_turn, 0.5);
  std::optional<CalibrationRounds> cut_short;
  if (measured.cut_short)
    cut_short = {measured.control.real_ms, measured.copy.real_ms, measured.arithmetic.real_ms};
  std::size_t repeated_turns = 0;
  for (const Measurement& one : measured.benchmarks) repeated_turns += one.series.repeated_turns;
  return {group_number,
          setting,
          first.series.real_ms.size(),
          first.benchmark.variant->name(),
          ratio_of_rounds(first.series.real_ms, measured.control.real_ms),
          median_seconds_of(measured.copy),
          median_seconds_of(measured.arithmetic),
          ratio_of_rounds(first.series.real_ms, measured.copy.real_ms),
          slower_turn,
          cut_short,
          repeated_turns};
}

}  // namespace edgemetrics
