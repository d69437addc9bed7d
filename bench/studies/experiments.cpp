#include "bench/studies/studies.hpp"

#include "bench/studies/mesh_study.hpp"
#include "bench/studies/reason_tables.hpp"
#include "bench/studies/record_table.hpp"
#include "bench/terminal/progress.hpp"
#include "bench/terminal/text.hpp"

namespace edgemetrics {
namespace {

void measure_order(Study& study, const MeshStudyOptions& options, const Experiment& experiment,
                   const std::string& order) {
  MeshStudy on_mesh(study, options, experiment.mesh, order, experiment.variants);
  const Workload& workload = on_mesh.workload();
  Experiment suited = experiment;
  suited.variants = variants_for(workload.mesh, experiment.variants);
  const std::vector<Benchmark> benchmarks = suited.benchmarks(workload.size());
  print_result(
      "\n" + wrapped(fmt::format(
                 "{}: {}, order {}: {} cells, {} edges, {} nodes; edges found in {}", options.kind,
                 workload.name, order, workload.mesh.cell_count(), workload.topology.edge_count(),
                 workload.mesh.node_count(), readable_seconds(workload.topology_seconds))));
  on_mesh.measure(benchmarks);
  std::vector<const Record*> records;
  for (const Benchmark& benchmark : benchmarks) {
    if (const Record* record = on_mesh.record_of(benchmark)) records.push_back(record);
  }
  print_result(record_table(records) + rounds_text(study.results(), on_mesh.setting()) +
               noise_warnings(study.results(), on_mesh.setting()) + winners_text(records) +
               weak_efficiency_text(records) + traffic_table(records) + counter_table(records) +
               projection_table(records));
}

/// T(1) / T(p). Grids come in whole boxes, so each time is taken per cell and thread.
void add_weak_efficiencies(std::vector<Record>& records) {
  for (const Record& alone : records) {
    if (alone.setting.study != "weak" || alone.threads != 1) continue;
    for (Record& team : records) {
      if (team.setting.study != "weak" || team.threads == 1 || team.variant != alone.variant ||
          team.setting.order != alone.setting.order)
        continue;
      team.disturbed |= alone.disturbed;
      team.time_lost = std::max(team.time_lost, alone.time_lost);
      if (alone.watched == 0) team.watched = 0;
      if (team.watched == 0 && team.disturbed == 0) team.time_lost.reset();
      const double loads = double(team.cells) / team.threads / double(alone.cells);
      team.weak_efficiency = {loads * alone.seconds.value / team.seconds.value,
                              loads * alone.seconds.low / team.seconds.high,
                              loads * alone.seconds.high / team.seconds.low};
    }
  }
}

void run_step(Study& study, const Step& step) {
  if (!step.experiment.benchmarks(step.size).empty() && study.lacking(step).empty())
    return print_result(wrapped(step.title() + ": measured already"));
  if (step.kind == "strong")
    return measure_order(study, {.kind = step.kind, .explains_scaling = true}, step.experiment,
                         step.order());
  try {
    measure_order(study,
                  {.kind = step.kind,
                   .before_saving = [&] { add_weak_efficiencies(study.results().records); }},
                  step.experiment, step.order());
  } catch (const TooLarge& error) {
    // The smaller grids still stand.
    study.note_skipped(step.kind + " on " + step.experiment.mesh.text, error.what());
  }
}

}  // namespace

void run_bench(Study& study, const Experiment& experiment) {
  begin_study(std::vector<double>(experiment.orders.size(), 0.0));
  for (const std::string& order : experiment.orders) {
    begin_step(experiment.mesh.display_name() + ", " + order);
    measure_order(study, {.kind = "bench", .explains_scaling = true}, experiment, order);
  }
}

void run_steps(Study& study, const std::vector<Step>& steps, std::vector<double> seconds) {
  begin_study(std::move(seconds));
  for (const Step& step : steps) {
    begin_step(step.title());
    run_step(study, step);
  }
}

}  // namespace edgemetrics
