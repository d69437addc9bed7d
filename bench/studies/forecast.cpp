#include "bench/studies/forecast.hpp"

#include <fmt/ranges.h>

#include "base/memory.hpp"
#include "bench/machine/limits.hpp"
#include "bench/terminal/progress.hpp"
#include "bench/terminal/text.hpp"

namespace edgemetrics {
namespace {

constexpr double sample_cells = 12000;
/// The share of the work that threads are taken not to speed up.
constexpr double serial_share = 0.02;
/// Past this size the reference is built on a sample of the nodes.
constexpr double most_reference_cells = 9e6;

/// How much slower than the sample, which is in cache and in a good order.
double slowdown_of(const Step& step) {
  if (step.order() == "random") return 4;
  return step.order() == "given" && !step.sweep.mesh.grid() ? 2.5 : 1.2;
}

}  // namespace

Forecast::Forecast(const Study& study, const GridSpec& kind, const std::vector<Step>& steps)
    : study_(study) {
  std::vector<const Variant*> variants;
  for (const Step& step : steps) {
    for (const Benchmark& one : with_references(step.sweep.benchmarks(step.size), true)) {
      if (costs_.try_emplace(one.variant).second) variants.push_back(one.variant);
    }
  }
  const GridSpec grid = kind.resized(sample_cells);
  const auto per_cell = [&](const auto& work) { return seconds_for(work) / grid.cell_count(); };
  Mesh mesh;
  Topology topology;
  std::optional<Verifier> verifier;
  mesh_seconds_per_cell_ = per_cell([&] {
    mesh = generate_grid(grid, 1);
    topology = build_topology(mesh, 1);
  });
  reference_seconds_per_cell_ = per_cell([&] {
    verifier.emplace(mesh, topology, VerifierOptions{1, Flows::of(variants)});
  });
  for (auto& entry : costs_) {
    const Variant& variant = *entry.first;
    if (!variant.runs_on(mesh)) continue;
    std::unique_ptr<Kernel> kernel;
    Results results(variant, mesh, topology, 1);
    const auto call = [&] { kernel->apply(verifier->inputs(), results.outputs()); };
    entry.second.plan = per_cell([&] { kernel = variant.prepare(mesh, topology, {}); });
    entry.second.call = std::min({per_cell(call), per_cell(call), per_cell(call)});
    entry.second.check = per_cell([&] { verifier->check(variant, results); });
  }
}

double Forecast::seconds(const Step& step) const {
  const Machine& machine = study_.machine();
  const auto share_of = [&](int threads) {
    return serial_share + (1 - serial_share) / std::min(threads, machine.capacity());
  };
  const double cells = step.size.cells, slow_cells = cells * slowdown_of(step);
  const double shared = share_of(std::min(machine.cores(), step.sweep.threads.back()));
  const std::vector<Benchmark> lacking = study_.lacking(step);
  if (lacking.empty()) return 0.001;
  double seconds = shared * (mesh_seconds_per_cell_ * slow_cells +
                             reference_seconds_per_cell_ * std::min(cells, most_reference_cells));

  std::vector<Benchmark> loops = with_references(lacking, true);
  loops.push_back(loops.front().baselines().front());  // the twin
  const RoundLimits& limits = study_.options().rounds;
  double round = 0;
  for (const Benchmark& one : loops) {
    const Costs& costs = costs_.at(one.variant);
    const double call = costs.call * slow_cells * share_of(one.threads);
    seconds += costs.plan * slow_cells * share_of(one.threads) + 2 * call +
               2 * costs.check * slow_cells * shared;
    const bool warms_up =
        !dwarfs_cache(step.size.compulsory_bytes(*one.variant), one.threads, study_.placement());
    round += limits.turns * std::max(call, least_turn_seconds) * (warms_up ? 2 : 1);
  }
  return seconds + round * limits.rounds_for(loops.size(), round);
}

double Forecast::bytes(const Step& step) const {
  const Machine& machine = study_.machine();
  const TimingMemory group =
      step.size.to_time(with_references(step.sweep.benchmarks(step.size), true),
                        Flows::of(step.sweep.variants), machine.has_several_memory_nodes());
  return std::max(group.total(), group.reference + bandwidth_test_bytes(machine.total_cache_bytes(),
                                                                        step.sweep.threads.back()));
}

std::string forecast_table(const Forecast& forecast, const std::vector<Step>& steps,
                           double memory) {
  constexpr auto columns = "{:>4}  {:<6}  {:<30.30}  {:<7} {:>11} {:>11} {:>9} {:>8}{}\n";
  std::string text = fmt::format(columns, "step", "study", "mesh", "order", "cells", "threads",
                                 "memory", "time", "");
  double peak = 0, seconds = 0;
  std::string remarks;
  for (std::size_t i = 0; i < steps.size(); ++i) {
    const Step& step = steps[i];
    const std::vector<int>& teams = step.sweep.threads;
    const double least = step.size.to_time(step.sweep.variants);
    const double bytes = std::max(least, std::min(forecast.bytes(step), memory));
    text += fmt::format(columns, i + 1, step.kind, step.sweep.mesh.display_name(), step.order(),
                        fmt::format("{:.0f}", step.size.cells),
                        teams.size() == 1 ? std::to_string(teams[0])
                                          : fmt::format("{} to {}", teams[0], teams.back()),
                        readable_bytes(bytes), rough_duration(forecast.seconds(step)),
                        forecast.bytes(step) > memory ? " *" : "");
    peak = std::max(peak, bytes);
    seconds += forecast.seconds(step);
    if (least > memory) {
      remarks += fmt::format("* Step {} does not fit in the memory.\n", i + 1);
    } else if (forecast.bytes(step) > memory) {
      remarks += fmt::format("* Step {} would take {} at once, so it runs in groups, and longer.\n",
                             i + 1, readable_bytes(forecast.bytes(step)));
    }
  }
  return text + remarks +
         fmt::format("Peak memory: about {}, of {} available\n", readable_bytes(peak),
                     readable_bytes(memory)) +
         fmt::format("Duration: roughly {}, scaled up from a tiny grid; request twice that\n",
                     rough_duration(seconds));
}

}  // namespace edgemetrics
