#include "bench/studies/mesh_study.hpp"

#include "base/memory.hpp"
#include "bench/measure/interruption.hpp"
#include "bench/terminal/progress.hpp"

namespace edgemetrics {
namespace {

Verifier verifier_for(const Workload& workload, const std::vector<const Variant*>& variants,
                      int threads) {
  show_progress("building the reference for " + workload.name);
  return {workload.mesh, workload.topology, {.threads = threads, .flows = Flows::of(variants)}};
}

MeshRow mesh_row_of(const Workload& workload, const Verifier& verifier) {
  const Mesh& mesh = workload.mesh;
  return {.name = workload.name,
          .order = workload.order,
          .dimension = mesh.dimension,
          .nodes = mesh.node_count(),
          .edges = workload.topology.edge_count(),
          .cells = mesh.cell_count(),
          .boundary_faces = workload.topology.boundary.blocks(mesh.dimension).rows(),
          .fingerprint = fingerprint_of(mesh),
          .topology_seconds = workload.topology_seconds,
          .reference_sample_interval = verifier.sample_interval()};
}

}  // namespace

MeshStudy::MeshStudy(Study& study, MeshStudyOptions options, const MeshRequest& request,
                     const std::string& order, const std::vector<const Variant*>& variants)
    : study_(study),
      options_(std::move(options)),
      workload_(
          request, order,
          [&](const MeshSize& size) { return size.in_order(order).to_time(variants); },
          study.machine().default_team()),
      setting_{workload_.name, order, options_.kind},
      verifier_(verifier_for(workload_, variants, study.machine().default_team())),
      mesh_row_(mesh_row_of(workload_, verifier_)) {
  study.knows_mesh(mesh_row_);
}

const Record* MeshStudy::record_of(const Benchmark& benchmark) const {
  return study_.find(run_name_of(benchmark, setting_));
}

void MeshStudy::measure(const std::vector<Benchmark>& benchmarks) {
  // A variant's thread counts stay together if they can.
  std::deque<Batch> waiting;
  for (const Benchmark& benchmark : benchmarks) {
    if (study_.has_whole(run_name_of(benchmark, setting_))) continue;
    if (waiting.empty() || waiting.back().front().variant != benchmark.variant)
      waiting.emplace_back();
    waiting.back().push_back(benchmark);
    study_.measure_bandwidth(benchmark.threads);
  }
  if (options_.computed_plans) compute_plans(waiting);
  while (!waiting.empty()) {
    BenchmarkGroup group(study_.placement(), workload_, verifier_);
    const Batch admitted = admit_from(waiting, group);
    if (admitted.empty()) continue;
    record_group(admitted,
                 group.measure(study_.options().rounds, earlier_rounds_of(group.benchmarks())));
    options_.before_saving();
    study_.save();
    Interruption::release();
  }
}

MeshStudy::Batch MeshStudy::admit_from(std::deque<Batch>& waiting, BenchmarkGroup& group) {
  // Only what must run together may take the last of the memory.
  const double spare_bytes = 0.15 * available_memory();
  Batch admitted;
  while (!waiting.empty()) {
    const Batch batch = waiting.front();
    try {
      group.admit(with_references(batch, options_.second_plans),
                  admitted.empty() ? 0 : spare_bytes);
      admitted.insert(admitted.end(), batch.begin(), batch.end());
      waiting.pop_front();
    } catch (const TooLarge& error) {
      if (!admitted.empty()) break;
      waiting.pop_front();
      if (batch.size() == 1) {
        const std::string name = run_name_of(batch.front(), setting_);
        study_.note_skipped(name.substr(0, name.rfind('/')), error.what());
        continue;
      }
      for (auto one = batch.rbegin(); one != batch.rend(); ++one) waiting.push_front({*one});
    }
  }
  return admitted;
}

/// What a group that was cut short holds of them.
GroupMeasurement MeshStudy::earlier_rounds_of(const Batch& benchmarks) const {
  const ResultsFile& results = study_.results();
  const auto group =
      std::find_if(results.groups.begin(), results.groups.end(),
                   [&](const Group& one) { return one.cut_short && one.setting == setting_; });
  if (group == results.groups.end()) return {};
  const auto series_of = [](const std::vector<double>& rounds) {
    return Series{1, rounds, rounds};
  };
  const YardstickRounds yardsticks = group->cut_short.value_or(YardstickRounds{});
  GroupMeasurement earlier{.benchmarks = {},
                           .twin = series_of(yardsticks.twin_ms),
                           .copy = series_of(yardsticks.copy_ms),
                           .arithmetic = series_of(yardsticks.arithmetic_ms)};
  for (const Benchmark& benchmark : benchmarks) {
    if (benchmark.variant->name() == group->twin) earlier.twin_of = {benchmark.variant};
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

void MeshStudy::record_group(const Batch& benchmarks, const GroupMeasurement& measured) {
  ResultsFile& results = study_.results();
  for (const Benchmark& benchmark : benchmarks) study_.forget(run_name_of(benchmark, setting_));
  const int number = results.groups.empty() ? 0 : results.groups.back().number + 1;
  const Recorder recorder{measured, workload_, study_.placement(), setting_, number};
  results.groups.push_back(recorder.group());
  mesh_row_.normals_copy_seconds = results.groups.back().copy_seconds;
  if (!study_.knows_mesh(mesh_row_)) results.meshes.push_back(mesh_row_);
  for (const Benchmark& benchmark : benchmarks) {
    Record record = recorder.record(benchmark, study_.measure_bandwidth(benchmark.threads));
    if (benchmark.via.empty()) record.computed = computed_[benchmark.variant];
    results.records.push_back(std::move(record));
  }
  for (const Measurement& measurement : measured.benchmarks) {
    if (std::count(benchmarks.begin(), benchmarks.end(), measurement.benchmark) == 0)
      results.references.push_back(recorder.reference(measurement.benchmark));
  }
}

void MeshStudy::compute_plans(const std::deque<Batch>& batches) {
  const int builders = study_.machine().default_team();
  TeamData shared(workload_, verifier_);
  for (const Batch& batch : batches) {
    const Variant& variant = *batch.front().variant;
    // What `fastest` would choose for a team can only be timed.
    if (!variant.threaded() || variant.scattered_by == Strategy::fastest) continue;
    if (variant.reads_cell_edges()) shared.provide_cell_edges(builders);
    for (std::size_t i = 0; i < computed_thread_counts.size(); ++i) {
      const int threads = computed_thread_counts.at(i);
      show_progress(fmt::format("planning {} for {} threads", variant.name(), threads));
      const Resources resources{.threads = threads,
                                .builders = builders,
                                .facts_only = true,
                                .cell_edges = shared.cell_edges()};
      const PlanFacts plan =
          variant.prepare(workload_.mesh, workload_.topology, resources)->facts();
      // Threads that a small mesh leaves idle count against the balance.
      computed_[&variant].at(i) = {plan.imbalance * threads / plan.threads, plan.barriers,
                                   plan.bytes};
    }
  }
}

}  // namespace edgemetrics
