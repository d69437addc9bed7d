#include "bench/studies/mesh_study.hpp"

#include "base/memory.hpp"
#include "bench/measure/interruption.hpp"
#include "bench/terminal/progress.hpp"
#include "kernels/common/reference/exact_metrics.hpp"
#include "kernels/common/strategies.hpp"

namespace edgemetrics {
namespace {

MeshRow mesh_row_of(const Workload& workload, const Problem& problem) {
  const Mesh& mesh = workload.mesh;
  return {.name = workload.name,
          .order = workload.order,
          .dimension = mesh.dimension,
          .nodes = mesh.node_count(),
          .edges = workload.topology.edge_count(),
          .cells = mesh.cell_count(),
          .boundary_faces = workload.topology.boundary.sections(mesh.dimension).rows(),
          .fingerprint = fingerprint_of(mesh),
          .topology_seconds = workload.topology_seconds,
          .reference_sample_interval = problem.get<ExactMetrics>().sample_interval};
}

/// Only what must run together may take the last of the memory.
double spare_bytes() { return 0.15 * available_memory(); }

}  // namespace

MeshStudy::MeshStudy(Study& study, MeshStudyOptions options, const MeshRequest& request,
                     const std::string& order, const std::vector<const Variant*>& variants)
    : study_(study),
      options_(std::move(options)),
      workload_(
          request, order,
          [&](const MeshSize& size) { return least_bytes_to_time(size.in_order(order), variants); },
          study.machine().default_team()),
      setting_{workload_.name, order, options_.kind},
      problem_(workload_.mesh, workload_.topology, study.machine().default_team()) {
  show_progress("building the reference for " + workload_.name);
  build_references(problem_, variants);
  mesh_row_ = mesh_row_of(workload_, problem_);
  study.knows_mesh(mesh_row_);
}

const Record* MeshStudy::record_of(const Benchmark& benchmark) const {
  return study_.find(run_name_of(benchmark, setting_));
}

void MeshStudy::measure(const std::vector<Benchmark>& benchmarks) {
  // A variant's thread counts stay together if they can.
  std::deque<Benchmarks> waiting;
  for (const Benchmark& benchmark : benchmarks) {
    if (study_.has_whole(run_name_of(benchmark, setting_))) continue;
    if (waiting.empty() || waiting.back().front().variant->name() != benchmark.variant->name())
      waiting.emplace_back();
    waiting.back().push_back(benchmark);
    study_.measure_bandwidth(benchmark.threads);
  }
  if (options_.explains_scaling) {
    compute_plans(waiting);
    project(waiting);
  }
  while (!waiting.empty()) {
    BenchmarkGroup group(study_.placement(), workload_, problem_);
    const Benchmarks admitted = admit_from(waiting, group);
    if (admitted.empty()) continue;
    if (options_.explains_scaling) admit_on_one_thread(admitted, group);
    group.probe(admitted, study_.options().probes);
    record_group(admitted,
                 group.measure(study_.options().rounds, earlier_rounds_of(group.benchmarks())));
    options_.before_saving();
    study_.save();
    Interruption::release();
  }
}

/// The projections have rounds of their own, so that their plans are gone before the others come.
void MeshStudy::project(const std::deque<Benchmarks>& waiting) {
  std::deque<Benchmarks> left;
  for (const Benchmarks& together : waiting) {
    const Benchmarks projected =
        projections_of(together.front(), study_.options().projected_threads);
    if (!projected.empty()) left.push_back(projected);
  }
  while (!left.empty()) {
    BenchmarkGroup group(study_.placement(), workload_, problem_);
    const Benchmarks admitted = admit_from(left, group);
    if (admitted.empty()) continue;
    group.probe(admitted, {.traffic = true});
    const GroupMeasurement measured = group.measure(study_.options().rounds);
    Interruption::release();
    for (const Benchmark& benchmark : admitted)
      projected_[benchmark.variant].add(benchmark, measured);
  }
}

/// `overhead` and `scaling` need these, but no record is given up for them.
void MeshStudy::admit_on_one_thread(const Benchmarks& benchmarks, BenchmarkGroup& group) const {
  for (const Benchmark& benchmark : benchmarks) {
    try {
      group.admit({benchmark.on_one_thread()}, spare_bytes());
    } catch (const TooLarge&) {
      return;
    }
  }
}

MeshStudy::Benchmarks MeshStudy::admit_from(std::deque<Benchmarks>& waiting,
                                            BenchmarkGroup& group) {
  const double spare = spare_bytes();
  Benchmarks admitted;
  while (!waiting.empty()) {
    const Benchmarks together = waiting.front();
    try {
      group.admit(with_references(together, options_.second_plans), admitted.empty() ? 0 : spare);
      admitted.insert(admitted.end(), together.begin(), together.end());
      waiting.pop_front();
    } catch (const TooLarge& error) {
      if (!admitted.empty()) break;
      waiting.pop_front();
      if (together.size() == 1) {
        const std::string name = run_name_of(together.front(), setting_);
        const char* const prefix = together.front().is_projected ? "the projection of " : "";
        study_.note_skipped(prefix + name.substr(0, name.rfind('/')), error.what());
        continue;
      }
      for (auto one = together.rbegin(); one != together.rend(); ++one) waiting.push_front({*one});
    }
  }
  return admitted;
}

/// What a group that was cut short holds of them.
GroupMeasurement MeshStudy::earlier_rounds_of(const Benchmarks& benchmarks) const {
  const ResultsFile& results = study_.results();
  const auto group =
      std::find_if(results.groups.begin(), results.groups.end(),
                   [&](const Group& one) { return one.cut_short && one.setting == setting_; });
  if (group == results.groups.end()) return {};
  const auto series_of = [](const std::vector<double>& rounds) {
    return Series{1, rounds, rounds};
  };
  const CalibrationRounds calibrations = group->cut_short.value_or(CalibrationRounds{});
  GroupMeasurement earlier{.benchmarks = {},
                           .control = series_of(calibrations.control_ms),
                           .copy = series_of(calibrations.copy_ms),
                           .arithmetic = series_of(calibrations.arithmetic_ms)};
  for (const Benchmark& benchmark : benchmarks) {
    if (benchmark.variant->name() == group->control) earlier.control_of = {benchmark.variant};
    const std::string name = run_name_of(benchmark, setting_);
    if (const Record* record = study_.find(name);
        record != nullptr && record->group == group->number) {
      Series series = record->series;
      series.lost_share.assign(series.real_ms.size(), record->time_lost.value_or(0));
      series.watched = record->watched != 0;
      earlier.benchmarks.push_back({.benchmark = benchmark, .series = series});
    }
    for (const Reference& reference : results.references) {
      if (reference.run_name == name && reference.group == group->number && reference.round_ms)
        earlier.benchmarks.push_back(
            {.benchmark = benchmark, .series = series_of(*reference.round_ms)});
    }
  }
  return earlier;
}

void MeshStudy::record_group(const Benchmarks& benchmarks, const GroupMeasurement& measured) {
  ResultsFile& results = study_.results();
  for (const Benchmark& benchmark : benchmarks) study_.forget(run_name_of(benchmark, setting_));
  const int number = results.groups.empty() ? 0 : results.groups.back().number + 1;
  const Recorder recorder{measured, workload_, study_.placement(),
                          setting_, number,    study_.options().probes.events};
  results.groups.push_back(recorder.group());
  mesh_row_.normals_copy_seconds = results.groups.back().copy_seconds;
  if (!study_.knows_mesh(mesh_row_)) results.meshes.push_back(mesh_row_);
  for (const Benchmark& benchmark : benchmarks) {
    Record record = recorder.record(benchmark, study_.measure_bandwidth(benchmark.threads));
    record.computed = computed_[benchmark.variant];
    record.projected = projected_[benchmark.variant];
    results.records.push_back(std::move(record));
  }
  for (const Measurement& measurement : measured.benchmarks) {
    if (std::count(benchmarks.begin(), benchmarks.end(), measurement.benchmark) == 0)
      results.references.push_back(recorder.reference(measurement.benchmark));
  }
}

void MeshStudy::compute_plans(const std::deque<Benchmarks>& waiting) {
  const int builders = study_.machine().default_team();
  TeamData shared(problem_);
  for (const Benchmarks& together : waiting) {
    const Variant& variant = *together.front().variant;
    // What `fastest` would choose for a team can only be timed.
    if (!variant.threaded || variant.scatter == &library_strategy(Strategy::fastest)) continue;
    if (variant.algorithm.items == Items::cell_to_edges) shared.provide_cell_edges(builders);
    shared.provide(variant.algorithm.inputs);
    for (std::size_t i = 0; i < computed_thread_counts.size(); ++i) {
      const int threads = computed_thread_counts.at(i);
      show_progress(fmt::format("planning {} for {} threads", variant.name(), threads));
      const Resources resources{.threads = threads,
                                .builders = builders,
                                .facts_only = true,
                                .cell_edges = shared.cell_edges()};
      const PlanFacts plan =
          variant.prepare(workload_.mesh, workload_.topology, shared.arrays(), resources)->facts();
      // Threads that a small mesh leaves idle count against the balance.
      computed_[&variant].at(i) = {plan.imbalance * threads / plan.threads, plan.barriers,
                                   plan.bytes};
    }
  }
}

}  // namespace edgemetrics
