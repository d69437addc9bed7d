#include "bench/studies/forecast.hpp"

#include <fmt/ranges.h>

#include <set>

#include "base/memory.hpp"
#include "bench/machine/limits.hpp"
#include "bench/terminal/progress.hpp"
#include "bench/terminal/text.hpp"

namespace edgemetrics {
namespace {

/// Seconds per cell on one thread.
struct Costs {
  double once = 0;  // to plan it, and to check it twice
  double call = 0;
  double trace = 0;
};

/// The costs of the mesh and its references are under null.
using CostsOfVariants = std::map<const Variant*, Costs>;

CostsOfVariants costs_on(const GridSpec& grid, const std::vector<const Variant*>& variants,
                         bool traces) {
  const auto per_cell = [&](const auto& work) { return seconds_for(work) / grid.cell_count(); };
  CostsOfVariants costs;
  Mesh mesh;
  Topology topology;
  std::optional<Problem> problem;
  costs[nullptr].once = per_cell([&] {
    mesh = generate_grid(grid, 1);
    topology = build_topology(mesh, 1);
    build_references(problem.emplace(mesh, topology, 1), variants);
  });
  for (const Variant* variant : variants) {
    if (!costs.try_emplace(variant).second || !variant->meshes.include(mesh)) continue;
    std::optional<Evaluation> evaluation;
    const auto call = [&] { evaluation->kernel->apply(evaluation->arrays); };
    Costs& own = costs[variant];
    own.once = per_cell([&] { evaluation.emplace(*variant, *problem, Resources{}); });
    own.call = std::min({per_cell(call), per_cell(call), per_cell(call)});
    own.once += own.call + 2 * per_cell([&] { evaluation->check(*problem); });
    if (!traces) continue;
    CacheModel cache(1, SIZE_MAX);
    own.trace = per_cell([&] { evaluation->kernel->trace(evaluation->arrays, cache); });
  }
  return costs;
}

double seconds_of(const Study& study, const Step& step, const CostsOfVariants& costs) {
  std::vector<Benchmark> loops = with_references(study.lacking(step), true);
  if (loops.empty()) return 0.001;
  loops.push_back(loops.front().baselines().front());  // the control
  std::set<const Variant*> projected;
  for (const Benchmark& one : study.lacking(step)) {
    if (step.kind == "strong" && projected.insert(one.variant).second)
      append(loops, projections_of(one, study.options().projected_threads));
  }
  // The sample is in cache and in a good order.
  const bool scattered =
      step.order() == "random" || (step.order() == "given" && !step.experiment.mesh.grid());
  const auto cells_each = [&](int threads) {
    return step.size.cells * (scattered ? 3 : 1.2) / std::min(threads, study.machine().capacity());
  };
  const RoundLimits& limits = study.options().rounds;
  double seconds = costs.at(nullptr).once * cells_each(step.experiment.threads.back()), round = 0;
  for (const Benchmark& one : loops) {
    const Costs& own = costs.at(one.variant);
    const int threads = one.real_threads();
    seconds += own.once * cells_each(threads);
    if (study.options().probes.traffic) seconds += own.trace * cells_each(1);
    const bool warms_up =
        !dwarfs_cache(compulsory_bytes(step.size, *one.variant), threads, study.placement());
    round += limits.turns * std::max(own.call * cells_each(threads), least_turn_seconds) *
             (warms_up ? 2 : 1);
  }
  return seconds + round * limits.rounds_for(loops.size(), round);
}

/// Returns the peak bytes if the whole step runs in one group.
double bytes_at_once(const Machine& machine, const Step& step) {
  const TimingMemory group =
      memory_to_time(step.size, with_references(step.experiment.benchmarks(step.size), true),
                     step.experiment.variants, machine.has_several_memory_nodes());
  return std::max(group.total(),
                  group.reference + bandwidth_test_bytes(machine.total_cache_bytes(),
                                                         step.experiment.threads.back()));
}

/// The benchmark of the step whose own plan and scratch space are largest.
std::string largest_plan_text(const Step& step) {
  std::string text;
  double most = 0;
  for (const Benchmark& one : with_references(step.experiment.benchmarks(step.size), true)) {
    const TimingMemory own = memory_to_time(step.size, {one}, {}, false);
    if (own.plans + own.scratch <= most) continue;
    most = own.plans + own.scratch;
    text = fmt::format(", where {} on {} takes most: {}", one.variant->name(),
                       threads_text(one.threads), readable_bytes(most));
  }
  return text;
}

std::string assumptions_text(const Machine& machine) {
  if (!machine.is_elsewhere()) return "";
  return wrapped(fmt::format(
      "Assumed: {}, and that its cores are as fast as this machine's",
      machine.described_memory()
          ? "that the job gets all the memory of the described machine"
          : fmt::format(
                "that the described machine has enough memory, since {} does not say how much",
                machine.described_by())));
}

}  // namespace

std::vector<double> forecast_seconds(const Study& study, const GridSpec& kind,
                                     const std::vector<Step>& steps) {
  constexpr double sample_cells = 12000;
  std::vector<const Variant*> variants;
  for (const Step& step : steps) {
    for (const Benchmark& one : with_references(step.experiment.benchmarks(step.size), true))
      variants.push_back(one.variant);
  }
  const CostsOfVariants costs =
      costs_on(kind.resized(sample_cells), variants, study.options().probes.traffic);
  std::vector<double> seconds(steps.size());
  for (std::size_t i = 0; i < steps.size(); ++i) seconds[i] = seconds_of(study, steps[i], costs);
  return seconds;
}

std::string forecast_table(const Machine& machine, const std::vector<Step>& steps,
                           const std::vector<double>& seconds, double memory) {
  constexpr auto columns = "{:>4}  {:<6}  {:<30.30}  {:<7} {:>11} {:>11} {:>9} {:>8}{}\n";
  std::string text = fmt::format(columns, "step", "study", "mesh", "order", "cells", "threads",
                                 "memory", "time", "");
  double peak = 0, total = 0, needed = 0;
  std::string remarks, peak_place;
  for (std::size_t i = 0; i < steps.size(); ++i) {
    const Step& step = steps[i];
    const std::vector<int>& teams = step.experiment.threads;
    const double least = least_bytes_for(step.experiment, step.size, machine),
                 at_once = bytes_at_once(machine, step);
    const double bytes = std::max(least, std::min(at_once, memory));
    text += fmt::format(columns, i + 1, step.kind, step.experiment.mesh.display_name(),
                        step.order(), fmt::format("{:.0f}", step.size.cells),
                        teams.size() == 1 ? std::to_string(teams[0])
                                          : fmt::format("{} to {}", teams[0], teams.back()),
                        readable_bytes(bytes), rough_duration(seconds[i]),
                        at_once > memory ? " *" : "");
    if (bytes > peak)
      peak_place = fmt::format("It comes in step {}{}", i + 1, largest_plan_text(step));
    peak = std::max(peak, bytes);
    needed = std::max({needed, least / most_memory_share,
                       bandwidth_test_bytes(machine.total_cache_bytes(), teams.back())});
    total += seconds[i];
    if (least > memory) {
      remarks += fmt::format("* Step {} does not fit in the memory.\n", i + 1);
    } else if (at_once > memory) {
      remarks += fmt::format("* Step {} would take {} at once, so it runs in groups, and longer.\n",
                             i + 1, readable_bytes(at_once));
    }
  }
  return text + remarks +
         wrapped(fmt::format("Least memory: {}. That keeps these meshes, with the loops timed in "
                             "more groups, which takes longer",
                             readable_bytes(needed))) +
         fmt::format("Peak memory: about {}{}\n", readable_bytes(peak),
                     std::isfinite(memory) ? ", of " + readable_bytes(memory) + " available" : "") +
         wrapped(peak_place) + assumptions_text(machine) +
         fmt::format("Duration: roughly {}, scaled up from a tiny grid; request twice that\n",
                     rough_duration(total));
}

}  // namespace edgemetrics
