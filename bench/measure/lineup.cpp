#include "bench/measure/lineup.hpp"

#include "base/memory.hpp"
#include "bench/machine/limits.hpp"
#include "bench/measure/api_kernel.hpp"
#include "bench/measure/operation_counts.hpp"
#include "bench/progress.hpp"

namespace edgemetrics {
namespace {

std::string describe_entrant(const Entrant& entrant, const Workload& workload) {
  return fmt::format("{}{} at {} threads on {}", entrant.variant->name(),
                     entrant.via.empty() ? "" : " via " + entrant.via, entrant.threads,
                     workload.name);
}

bool has_floor(const Entrant& entrant) {
  return entrant.variant->uses_rings && entrant.via.empty();
}

}  // namespace

const Measurement& GroupMeasurement::of(const Entrant& entrant) const {
  for (const Measurement& measurement : entrants) {
    if (measurement.entrant == entrant) return measurement;
  }
  throw Error(entrant.variant->name() + " was not timed in these rounds");
}

int Lineup::stage_key(int threads) const {
  return placement_.machine().count(HWLOC_OBJ_NUMANODE) > 1 ? threads : 0;
}

Stage& Lineup::stage_for(int threads) {
  const int key = stage_key(threads);
  if (key == 0) return stages_.try_emplace(key, workload_, verifier_).first->second;
  const PinnedTeam team(placement_, threads);
  return stages_.try_emplace(key, workload_, verifier_, threads).first->second;
}

/// Outputs come after all plans, so what planning takes only for a moment can use their room.
double Lineup::memory_for_plans(const Entrant& entrant) const {
  const MeshSize size = workload_.size();
  const Variant& variant = *entrant.variant;
  const bool flows = verifier_.inputs().flow.solution != nullptr;
  const auto stage = stages_.find(stage_key(entrant.threads));
  const bool new_stage = stage == stages_.end();
  const bool reorders = !entrant.via.empty() ||
                        std::any_of(runners_.begin(), runners_.end(), [](const Runner& runner) {
                          return !runner.caller_edges.empty();
                        });

  double kept = size.plan_bytes(variant);
  if (!entrant.via.empty()) kept += size.mesh_bytes() + 3 * size.edge_list_bytes();
  if (new_stage && stage_key(entrant.threads) != 0)
    kept += size.input_bytes({}) + (flows ? size.flow_bytes() : 0);
  if (variant.reads_cell_edges() && (new_stage || stage->second.cell_edges().empty()))
    kept += size.cell_edges_bytes();
  const double outputs = size.metrics_bytes() + (flows ? 8 * (size.dimension + 1) * size.nodes : 0);
  const double later = double(stages_.size() + (new_stage ? 1 : 0)) * outputs + size.check_bytes() +
                       (reorders ? size.metrics_bytes() : 0);
  const double briefly = variant.uses_rings ? size.upper_star_bytes() : size.cell_edges_bytes();
  constexpr double allocator_slack = 32e6;
  return kept + std::max(later, briefly) + allocator_slack;
}

Lineup::Runner Lineup::plan(const Entrant& entrant, double spare_bytes) {
  show_progress("planning " + describe_entrant(entrant, workload_));
  const double needed = memory_for_plans(entrant) + spare_bytes;
  require_memory(needed, entrant.variant->name());
  const int threads = entrant.threads;
  Resources resources{threads, threads, available_memory() - needed};
  Stage& stage = stage_for(threads);
  Runner runner{{entrant}, &stage};
  Measurement& measurement = runner.measurement;

  const PinnedTeam team(placement_, threads);
  if (!entrant.via.empty()) {
    runner.caller_edges = edges_for_route(entrant.via, stage.mesh(), stage.topology(), threads);
  } else if (entrant.variant->reads_cell_edges()) {
    measurement.setup_seconds = stage.provide_cell_edges(threads);
    resources.cell_edges = stage.cell_edges();
  }
  measurement.setup_seconds += seconds_for([&] {
    runner.kernel = entrant.via.empty()
                        ? entrant.variant->prepare(stage.mesh(), stage.topology(), resources)
                        : std::make_unique<ApiKernel>(stage.mesh(), runner.caller_edges, threads);
  });
  measurement.facts = runner.kernel->facts();
  return runner;
}

void Lineup::admit(const std::vector<Entrant>& entrants, double spare_bytes) {
  const std::size_t before = runners_.size();
  const auto withdraw = [&] {
    runners_.resize(before);
    std::erase_if(stages_, [&](const auto& stage) {
      return std::none_of(runners_.begin(), runners_.end(),
                          [&](const Runner& runner) { return runner.stage == &stage.second; });
    });
  };
  try {
    for (const Entrant& entrant : entrants) {
      const auto is_it = [&](const Runner& runner) {
        return runner.measurement.entrant == entrant;
      };
      if (std::none_of(runners_.begin(), runners_.end(), is_it))
        runners_.push_back(plan(entrant, spare_bytes));
    }
  } catch (const TooLarge&) {
    withdraw();
    throw;
  } catch (const std::bad_alloc&) {
    withdraw();
    throw TooLarge("its plan does not fit in the memory that is left");
  }
}

void Lineup::verify(Runner& runner, const char* when) const {
  Measurement& measurement = runner.measurement;
  const Variant& variant = *measurement.entrant.variant;
  const std::string description = describe_entrant(measurement.entrant, workload_);
  show_progress("verifying " + description);
  Stage& stage = *runner.stage;
  Results& results = stage.results();
  {
    const PinnedTeam team(placement_, measurement.facts.threads);
    results.poison(variant, stage.mesh(), stage.topology(), measurement.facts.threads);
    runner.kernel->apply(stage.inputs(), results.outputs());
    measurement.whereabouts = team.whereabouts();
  }
  if (!runner.caller_edges.empty())
    restore_topology_order(results.normals, runner.caller_edges, stage.topology());
  const Check worst = worst_of(verifier_.check(variant, results));
  if (!worst.passed())
    throw CheckFailed(
        fmt::format("{}, {}, failed its check of {}", description, when, describe(worst)));
  measurement.verification_error = std::max(measurement.verification_error, worst.relative_error);
  measurement.tolerance_used = std::max(measurement.tolerance_used, worst.tolerance_used);
}

/// With streaming stores or ordinary ones, whichever is faster at this size.
Contender Lineup::floor_for(const Runner& runner) const {
  const int threads = runner.measurement.facts.threads;
  const std::span<const double> points = runner.stage->mesh().points;
  Results& results = runner.stage->results();
  const std::span<double> normals = results.normals;
  const std::span<double> volumes =
      runner.measurement.entrant.variant->writes_volumes() ? results.volumes : std::span<double>();
  const PinnedTeam team(placement_, threads);
  const auto best_seconds = [&](bool streaming) {
    double best = std::numeric_limits<double>::infinity();
    for (int call = 0; call < 3; ++call)
      best = std::min(
          best, seconds_for([&] { read_and_write(points, normals, volumes, threads, streaming); }));
    return best;
  };
  const bool streaming = best_seconds(true) < best_seconds(false);
  return {[=] { read_and_write(points, normals, volumes, threads, streaming); }, threads,
          double(bytes_of(points, normals, volumes))};
}

GroupMeasurement Lineup::measure(const RoundLimits& limits) {
  for (Runner& runner : runners_) verify(runner, "before it was timed");
  std::vector<Contender> contenders;
  contenders.reserve(2 * runners_.size() + 3);
  for (const Runner& runner : runners_) {
    Stage& stage = *runner.stage;
    const Measurement& measurement = runner.measurement;
    contenders.push_back({[&stage, &kernel = *runner.kernel] {
                            kernel.apply(stage.inputs(), stage.results().outputs());
                          },
                          measurement.facts.threads,
                          compulsory_bytes(*measurement.entrant.variant, stage.mesh(),
                                           stage.topology(), measurement.facts)});
  }
  contenders.push_back(contenders.front());
  Stage& alone = stage_for(1);
  const std::span<const double> normals(alone.inputs().normals, verifier_.normals().size());
  alone.results().normals.resize(normals.size());
  const auto copy = [&] { streaming_copy(normals, alone.results().normals, 1); };
  {
    const PinnedTeam team(placement_, 1);
    copy();  // may be the first to touch the pages
  }
  contenders.push_back({copy, 1, 2 * double(normals.size_bytes())});
  contenders.push_back({[] { multiply_add(10000); }});
  std::size_t next_floor = contenders.size();
  for (const Runner& runner : runners_) {
    if (has_floor(runner.measurement.entrant)) contenders.push_back(floor_for(runner));
  }

  std::vector<Series> series = time_in_rounds(contenders, placement_, limits, verifier_.normals());
  const std::size_t count = runners_.size();
  GroupMeasurement group{{}, series[count], series[count + 1], series[count + 2]};
  for (std::size_t i = 0; i < count; ++i) {
    verify(runners_[i], "after the last round");
    runners_[i].measurement.series = std::move(series[i]);
    if (has_floor(runners_[i].measurement.entrant))
      runners_[i].measurement.floor = std::move(series[next_floor++]);
    group.entrants.push_back(runners_[i].measurement);
  }
  return group;
}

}  // namespace edgemetrics
