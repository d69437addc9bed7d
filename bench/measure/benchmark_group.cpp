#include "bench/measure/benchmark_group.hpp"

#include "base/memory.hpp"
#include "bench/machine/limits.hpp"
#include "bench/terminal/progress.hpp"
#include "kernels/common/strategies.hpp"

namespace edgemetrics {
namespace {

std::string describe_benchmark(const Benchmark& benchmark, const Workload& workload) {
  return fmt::format("{}{} at {}{} threads on {}", benchmark.variant->name(),
                     benchmark.variant->route.empty() ? "" : " via " + benchmark.variant->route,
                     benchmark.threads, benchmark.is_projected ? " projected" : "", workload.name);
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
    return data_.try_emplace(0, problem_).first->second;
  const PinnedTeam team(placement_, threads);
  return data_.try_emplace(threads, problem_, workload_.mesh, threads).first->second;
}

/// The plans so far are in memory; the outputs come only after the last.
double BenchmarkGroup::memory_to_add(const Benchmark& benchmark) const {
  const auto memory_of = [&](const std::vector<Benchmark>& group) {
    return memory_to_time(workload_.size(), group, {},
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
  const int threads = benchmark.real_threads();
  Resources resources{benchmark.threads, threads, available_memory() - needed};
  TeamData& data = data_for(threads);
  Member member{{benchmark}, &data};
  if (benchmark.is_projected) member.simulated = std::make_unique<TimedTeam>();
  Measurement& measurement = member.measurement;

  const PinnedTeam team(placement_, threads);
  data.provide(benchmark.variant->algorithm.inputs);
  if (benchmark.variant->algorithm.items == Items::cell_to_edges) {
    measurement.setup_seconds = data.provide_cell_edges(threads);
    resources.cell_edges = data.cell_edges();
  }
  member.run([&] {
    measurement.setup_seconds += seconds_for([&] {
      member.kernel =
          benchmark.variant->prepare(data.mesh(), data.topology(), data.arrays(), resources);
    });
    measurement.facts = member.kernel->facts();
  });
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

void BenchmarkGroup::probe(const std::vector<Benchmark>& benchmarks, const Probes& probes) {
  for (Member& member : members_) {
    if (std::ranges::count(benchmarks, member.measurement.benchmark) > 0) member.probes = probes;
  }
}

/// The calls in which `fastest` tries its strategies count as set-up, as far as they take longer.
void BenchmarkGroup::settle(Member& member) const {
  Measurement& measurement = member.measurement;
  const Variant& variant = *measurement.benchmark.variant;
  if (variant.scatter != &library_strategy(Strategy::fastest)) return;
  TeamData& data = *member.data;
  const PinnedTeam team(placement_, member.team());
  for (const Field* output : variant.quantity->traits.outputs)
    data.arrays().poison(*output, data.mesh(), data.topology(), member.team());
  std::vector<double> seconds;
  do {
    seconds.push_back(seconds_for([&] { member.apply(); }));
    measurement.facts = member.kernel->facts();
  } while (measurement.facts.is_trying);
  for (const double call : seconds)
    measurement.setup_seconds += call - *std::ranges::min_element(seconds);
}

void BenchmarkGroup::verify(Member& member, bool was_timed) const {
  Measurement& measurement = member.measurement;
  const Variant& variant = *measurement.benchmark.variant;
  const std::string description = describe_benchmark(measurement.benchmark, workload_);
  show_progress("verifying " + description);
  TeamData& data = *member.data;
  {
    const PinnedTeam team(placement_, member.team());
    member.run([&] {
      apply_from_poison(variant, *member.kernel, data.mesh(), data.topology(), member.team(),
                        data.arrays());
    });
    measurement.whereabouts = team.whereabouts();
  }
  const Outcome outcome{variant, *member.kernel, data.arrays()};
  const Check worst = worst_of(variant.quantity->check(problem_, outcome));
  if (!worst.passed()) {
    throw CheckFailed(fmt::format("{}, {}, failed its check of {}", description,
                                  was_timed ? "after the last round" : "before it was timed",
                                  describe(worst)));
  }
  measurement.verification_error = std::max(measurement.verification_error, worst.relative_error);
  measurement.tolerance_used = std::max(measurement.tolerance_used, worst.tolerance_used);
  if (!was_timed) measurement.findings = variant.quantity->findings(problem_, outcome);
}

/// A projected team gets as much cache for each thread as the whole machine has for each core.
void BenchmarkGroup::model_traffic(Member& member) const {
  Measurement& measurement = member.measurement;
  show_progress("tracing " + describe_benchmark(measurement.benchmark, workload_));
  const int threads = measurement.facts.threads;
  const int sharers = member.simulated ? std::min(threads, placement_.machine().cores()) : threads;
  CacheModel cache(threads, placement_.cache_bytes_of(sharers) / std::size_t(sharers));
  cache.play([&] {
    if (member.kernel->trace(member.data->arrays(), cache)) measurement.traffic = cache.traffic();
  });
}

void BenchmarkGroup::add_floors(Member& member, std::vector<TimedLoop>& loops) {
  Measurement& measurement = member.measurement;
  const Variant& variant = *measurement.benchmark.variant;
  const std::optional<Floor> floor = variant.quantity->floor(variant, member.data->arrays());
  if (!floor || member.simulated) return;
  const int threads = measurement.facts.threads;
  const auto bytes = double(bytes_of(floor->read, floor->written, floor->also_written));
  if (floor->written.empty()) {
    const auto a_line_each = std::make_shared<Array<double>>(8 * threads);
    loops.push_back({[=] { read_and_write(floor->read, *a_line_each, {}, threads, false); },
                     &measurement.plain_floor, threads, bytes});
    return;
  }
  for (const bool streaming : {false, true}) {
    loops.push_back(
        {[=] {
           read_and_write(floor->read, floor->written, floor->also_written, threads, streaming);
         },
         streaming ? &measurement.streaming_floor : &measurement.plain_floor, threads, bytes});
  }
}

TimedLoop BenchmarkGroup::loop_of(const Member& member, Series& times) const {
  const Measurement& measurement = member.measurement;
  return {[&member] { member.apply(); }, &times, member.team(),
          compulsory_bytes(workload_.size(), *measurement.benchmark.variant, &measurement.facts)};
}

TimedLoop BenchmarkGroup::calibration_copy(Series& times) {
  TeamData& alone = data_for(1);
  const PinnedTeam team(placement_, 1);
  alone.provide({&input::normals});
  if (!alone.arrays().has(output::normals))
    alone.arrays().poison(output::normals, alone.mesh(), alone.topology(), 1);
  const std::span<const double> from = alone.arrays()[input::normals];
  const std::span<double> to = alone.arrays()[output::normals];
  return {[from, to] { streaming_copy(from, to, 1); }, &times, 1, 2 * double(from.size_bytes())};
}

bool BenchmarkGroup::can_go_on_from(const GroupMeasurement& earlier,
                                    const RoundLimits& limits) const {
  const std::size_t rounds = earlier.control.real_ms.size();
  const auto ran_in_each = [&](const Member& member) {
    const Measurement* before = earlier.find(member.measurement.benchmark);
    return before != nullptr && before->series.real_ms.size() == rounds;
  };
  return rounds < std::size_t(limits.most) && earlier.copy.real_ms.size() == rounds &&
         earlier.control_of == members_.front().measurement.benchmark.baselines().front() &&
         std::all_of(members_.begin(), members_.end(), ran_in_each);
}

GroupMeasurement BenchmarkGroup::measure(const RoundLimits& limits,
                                         const GroupMeasurement& earlier) {
  for (Member& member : members_) {
    settle(member);
    verify(member, false);
    if (member.probes.traffic) model_traffic(member);
  }
  GroupMeasurement measured{{}, members_.front().measurement.benchmark.baselines().front()};
  if (can_go_on_from(earlier, limits)) {
    measured = {{}, earlier.control_of, earlier.control, earlier.copy, earlier.arithmetic};
    for (Member& member : members_)
      member.measurement.series = earlier.of(member.measurement.benchmark).series;
  }
  std::vector<TimedLoop> loops{loop_of(*find(measured.control_of), measured.control),
                               calibration_copy(measured.copy),
                               {[] { multiply_add(10000); }, &measured.arithmetic}};
  for (Member& member : members_) {
    loops.push_back(loop_of(member, member.measurement.series));
    loops.back().events = member.probes.events;
    add_floors(member, loops);
  }
  measured.cut_short =
      !time_in_rounds(loops, placement_, limits, data_for(1).arrays()[input::normals]);
  for (Member& member : members_) {
    if (member.simulated) member.measurement.parallelism = member.simulated->parallelism();
    verify(member, true);
    measured.benchmarks.push_back(member.measurement);
  }
  return measured;
}

}  // namespace edgemetrics
