#include "bench/measure/benchmark_group.hpp"

#include "base/memory.hpp"
#include "bench/machine/limits.hpp"
#include "bench/measure/api_kernel.hpp"
#include "bench/terminal/progress.hpp"

namespace edgemetrics {
namespace {

std::string describe_benchmark(const Benchmark& benchmark, const Workload& workload) {
  return fmt::format("{}{} at {} threads on {}", benchmark.variant->name(),
                     benchmark.via.empty() ? "" : " via " + benchmark.via, benchmark.threads,
                     workload.name);
}

}  // namespace

const Measurement* GroupMeasurement::find(const Benchmark& benchmark) const {
  for (const Measurement& measurement : benchmarks) {
    if (measurement.benchmark == benchmark) return &measurement;
  }
  return nullptr;
}

const Measurement& GroupMeasurement::of(const Benchmark& benchmark) const {
  if (const Measurement* found = find(benchmark)) return *found;
  throw Error(benchmark.variant->name() + " was not timed in these rounds");
}

const BenchmarkGroup::Member* BenchmarkGroup::find(const Benchmark& benchmark) const {
  for (const Member& member : members_) {
    if (member.measurement.benchmark == benchmark) return &member;
  }
  return nullptr;
}

std::vector<Benchmark> BenchmarkGroup::benchmarks() const {
  std::vector<Benchmark> all;
  all.reserve(members_.size());
  for (const Member& member : members_) all.push_back(member.measurement.benchmark);
  return all;
}

TeamData& BenchmarkGroup::data_for(int threads) {
  if (!placement_.machine().has_several_memory_nodes())
    return data_.try_emplace(0, workload_, verifier_).first->second;
  const PinnedTeam team(placement_, threads);
  return data_.try_emplace(threads, workload_, verifier_, threads).first->second;
}

/// The plans so far are in memory; the outputs come only after the last.
double BenchmarkGroup::memory_to_add(const Benchmark& benchmark) const {
  const auto memory_of = [&](const std::vector<Benchmark>& group) {
    return workload_.size().to_time(group, verifier_.flows(),
                                    placement_.machine().has_several_memory_nodes());
  };
  std::vector<Benchmark> group = benchmarks();
  const TimingMemory before = memory_of(group);
  group.push_back(benchmark);
  const TimingMemory after = memory_of(group);
  constexpr double allocator_slack = 32e6;
  return after.plans - before.plans + after.working + allocator_slack;
}

BenchmarkGroup::Member BenchmarkGroup::plan(const Benchmark& benchmark, double spare_bytes) {
  show_progress("planning " + describe_benchmark(benchmark, workload_));
  const double needed = memory_to_add(benchmark) + spare_bytes;
  require_memory(needed, benchmark.variant->name());
  const int threads = benchmark.threads;
  Resources resources{threads, threads, available_memory() - needed};
  TeamData& data = data_for(threads);
  Member member{{benchmark}, &data};
  Measurement& measurement = member.measurement;

  const PinnedTeam team(placement_, threads);
  if (!benchmark.via.empty()) {
    member.caller_edges = edges_for_route(benchmark.via, data.mesh(), data.topology(), threads);
  } else if (benchmark.variant->reads_cell_edges()) {
    measurement.setup_seconds = data.provide_cell_edges(threads);
    resources.cell_edges = data.cell_edges();
  }
  measurement.setup_seconds += seconds_for([&] {
    member.kernel = benchmark.via.empty()
                        ? benchmark.variant->prepare(data.mesh(), data.topology(), resources)
                        : std::make_unique<ApiKernel>(data.mesh(), member.caller_edges, threads);
  });
  measurement.facts = member.kernel->facts();
  return member;
}

void BenchmarkGroup::admit(const std::vector<Benchmark>& benchmarks, double spare_bytes) {
  const std::size_t before = members_.size();
  const auto withdraw = [&] {
    members_.resize(before);
    std::erase_if(data_, [&](const auto& data) {
      return std::none_of(members_.begin(), members_.end(),
                          [&](const Member& member) { return member.data == &data.second; });
    });
  };
  try {
    for (const Benchmark& benchmark : benchmarks) {
      if (find(benchmark) == nullptr) members_.push_back(plan(benchmark, spare_bytes));
    }
  } catch (const TooLarge&) {
    withdraw();
    throw;
  } catch (const std::bad_alloc&) {
    withdraw();
    throw TooLarge("its plan does not fit in the memory that is left");
  }
}

/// The calls in which `fastest` tries its strategies count as set-up, as far as they take longer.
void BenchmarkGroup::settle(Member& member) const {
  Measurement& measurement = member.measurement;
  if (measurement.benchmark.variant->scattered_by != Strategy::fastest) return;
  TeamData& data = *member.data;
  const PinnedTeam team(placement_, measurement.facts.threads);
  data.results().poison(*measurement.benchmark.variant, data.mesh(), data.topology(),
                        measurement.facts.threads);
  std::vector<double> seconds;
  do {
    seconds.push_back(
        seconds_for([&] { member.kernel->apply(data.inputs(), data.results().outputs()); }));
    measurement.facts = member.kernel->facts();
  } while (measurement.facts.is_trying);
  for (const double call : seconds)
    measurement.setup_seconds += call - *std::ranges::min_element(seconds);
}

void BenchmarkGroup::verify(Member& member, const char* when) const {
  Measurement& measurement = member.measurement;
  const Variant& variant = *measurement.benchmark.variant;
  const std::string description = describe_benchmark(measurement.benchmark, workload_);
  show_progress("verifying " + description);
  TeamData& data = *member.data;
  Results& results = data.results();
  {
    const PinnedTeam team(placement_, measurement.facts.threads);
    results.poison(variant, data.mesh(), data.topology(), measurement.facts.threads);
    member.kernel->apply(data.inputs(), results.outputs());
    measurement.whereabouts = team.whereabouts();
  }
  if (!member.caller_edges.empty())
    restore_topology_order(results.normals, member.caller_edges, data.topology());
  const Check worst = worst_of(verifier_.check(variant, results));
  if (!worst.passed())
    throw CheckFailed(
        fmt::format("{}, {}, failed its check of {}", description, when, describe(worst)));
  measurement.verification_error = std::max(measurement.verification_error, worst.relative_error);
  if (variant.relaxes() && !measurement.residual_reduction)
    measurement.residual_reduction =
        verifier_.sweep().residual_reduction(results.solver_floats.data(), verifier_.threads());
  measurement.tolerance_used = std::max(measurement.tolerance_used, worst.tolerance_used);
}

TimedLoop BenchmarkGroup::floor_of(const Member& member, bool streaming, Series& times) {
  const int threads = member.measurement.facts.threads;
  if (member.measurement.benchmark.variant->relaxes()) {
    const std::span<const float> blocks = member.data->inputs().euler.system.blocks;
    const std::span matrix(reinterpret_cast<const double*>(blocks.data()), blocks.size() / 2);
    const auto a_line_each = std::make_shared<Array<double>>(8 * threads);
    return {[=] { read_and_write(matrix, *a_line_each, {}, threads, false); }, &times, threads,
            double(matrix.size_bytes())};
  }
  const std::span<const double> points = member.data->mesh().points;
  Results& results = member.data->results();
  const std::span<double> normals = results.normals;
  const std::span<double> volumes = member.measurement.benchmark.variant->writes_volumes()
                                        ? results.volumes
                                        : std::span<double>();
  return {[=] { read_and_write(points, normals, volumes, threads, streaming); }, &times, threads,
          double(bytes_of(points, normals, volumes))};
}

TimedLoop BenchmarkGroup::loop_of(const Member& member, Series& times) const {
  TeamData& data = *member.data;
  const Measurement& measurement = member.measurement;
  return {
      [&data, &kernel = *member.kernel] { kernel.apply(data.inputs(), data.results().outputs()); },
      &times, measurement.facts.threads,
      workload_.size().compulsory_bytes(*measurement.benchmark.variant, &measurement.facts)};
}

TimedLoop BenchmarkGroup::copy_of_normals(Series& times) {
  TeamData& alone = data_for(1);
  const std::span<const double> normals(alone.inputs().normals, verifier_.normals().size());
  alone.results().normals.resize(normals.size());
  const auto copy = [normals, &alone] { streaming_copy(normals, alone.results().normals, 1); };
  const PinnedTeam team(placement_, 1);
  copy();  // may be the first to touch the pages
  return {copy, &times, 1, 2 * double(normals.size_bytes())};
}

bool BenchmarkGroup::can_go_on_from(const GroupMeasurement& earlier,
                                    const RoundLimits& limits) const {
  const std::size_t rounds = earlier.twin.real_ms.size();
  const auto ran_in_each = [&](const Member& member) {
    const Measurement* before = earlier.find(member.measurement.benchmark);
    return before != nullptr && before->series.real_ms.size() == rounds;
  };
  return rounds < std::size_t(limits.most) && earlier.copy.real_ms.size() == rounds &&
         earlier.twin_of == members_.front().measurement.benchmark.baselines().front() &&
         std::all_of(members_.begin(), members_.end(), ran_in_each);
}

GroupMeasurement BenchmarkGroup::measure(const RoundLimits& limits,
                                         const GroupMeasurement& earlier) {
  for (Member& member : members_) {
    settle(member);
    verify(member, "before it was timed");
  }
  GroupMeasurement measured{{}, members_.front().measurement.benchmark.baselines().front()};
  if (can_go_on_from(earlier, limits)) {
    measured = {{}, earlier.twin_of, earlier.twin, earlier.copy, earlier.arithmetic};
    for (Member& member : members_)
      member.measurement.series = earlier.of(member.measurement.benchmark).series;
  }
  std::vector<TimedLoop> loops{loop_of(*find(measured.twin_of), measured.twin),
                               copy_of_normals(measured.copy),
                               {[] { multiply_add(10000); }, &measured.arithmetic}};
  for (Member& member : members_) {
    Measurement& measurement = member.measurement;
    loops.push_back(loop_of(member, measurement.series));
    if (!measurement.benchmark.variant->has_floor() || !measurement.benchmark.via.empty()) continue;
    loops.push_back(floor_of(member, false, measurement.plain_floor));
    if (!measurement.benchmark.variant->relaxes())
      loops.push_back(floor_of(member, true, measurement.streaming_floor));
  }
  measured.cut_short = !time_in_rounds(loops, placement_, limits, verifier_.normals());
  for (Member& member : members_) {
    verify(member, "after the last round");
    measured.benchmarks.push_back(member.measurement);
  }
  return measured;
}

}  // namespace edgemetrics
