#include "bench/cli/command.hpp"

#include <omp.h>

#include <filesystem>
#include <set>

#include "bench/machine/counters.hpp"
#include "bench/terminal/progress.hpp"
#include "mesh_gen/renumber.hpp"

namespace edgemetrics {

void warn_of_small_default_team(const Machine& machine) {
  const int could = std::min(machine.cores(), machine.capacity());
  for (const char* variable : {"OMP_NUM_THREADS", "OMP_THREAD_LIMIT"}) {
    const char* const value = std::getenv(variable);
    const long limit = value == nullptr ? 0 : std::strtol(value, nullptr, 10);
    if (limit < 1 || limit >= could) continue;
    warn(fmt::format("{}={} keeps this run to {} of {} cores; unset it to use them all", variable,
                     limit, limit, could));
  }
}

CLI::Option* add_mesh_options(CLI::App& parser, const std::string& name, MeshRequest& request) {
  CLI::Option* mesh =
      parser.add_option(name, request.text, "A file, or a grid of N boxes a side: " + grid_names());
  parser.add_option("--perturb", request.perturb,
                    "Move generated nodes at random: 0 to 1, where even 1 inverts no cell");
  parser.add_option("--stretch", request.stretch, "Aspect ratio of a generated mesh's wall layer");
  parser.add_option("--seed", request.seed, "Seed of the perturbation")->capture_default_str();
  return mesh;
}

void add_threads_option(CLI::App& parser, int& threads) {
  threads = default_threads();
  parser.add_option("--threads", threads, "Threads to use")
      ->check(CLI::Range(1, max_threads))
      ->capture_default_str();
  parser.callback([&threads] { limit_default_threads(threads); });
}

void add_repetitions_option(CLI::App& parser, int& repetitions) {
  parser
      .add_option("--repetitions", repetitions,
                  "Rounds to time; by default as many as a sensible time allows")
      ->check(CLI::Range(1, 10000));
}

void limit_default_threads(int most) { omp_set_num_threads(std::min(default_threads(), most)); }

void check_output(const std::string& output, const MeshRequest& input) {
  if (output.empty()) return;
  if (std::error_code missing; std::filesystem::equivalent(output, input.text, missing)) {
    throw InvalidArgument(output + ": the output would replace the input; choose another name");
  }
  // Opening and closing a pipe would end its reader.
  if (!is_stream(output)) const OutputFile trial(output);
  outlive_reader_of_results();
}

void ResultPaths::add_options(CLI::App& parser) {
  parser.add_option("--out", json, "Write the results, in Google Benchmark's JSON layout");
  parser.add_option("--csv", csv, "Write a line per record");
}

void ResultPaths::check(const MeshRequest& input) const {
  if (CLI::detail::to_lower(json).ends_with(".csv"))
    throw InvalidArgument("--out writes JSON; use --csv " + json);
  if (!json.empty() && !csv.empty() && !is_stream(json) &&
      with_links_followed(json) == with_links_followed(csv)) {
    throw InvalidArgument("--out and --csv name the same file");
  }
  check_output(json, input);
  check_output(csv, input);
}

void ExperimentArguments::add_options(CLI::App& parser) {
  parser
      .add_option("--threads", threads,
                  "Thread counts, such as 1,2,4; by default from the topology")
      ->delimiter(',')
      ->check(CLI::Range(1, max_threads));
  parser.add_option("--filter", filter,
                    "The variants in whose name this regular expression is found; `.` takes all, "
                    "which is more than the default");
  add_repetitions_option(parser, repetitions);
  parser.add_option("--order", orders, "Node numbering, or a list of them")
      ->delimiter(',')
      ->check(CLI::IsMember(order_names()))
      ->capture_default_str();
  parser
      .add_option("--bind", binding, "Where threads go, unless OMP_PLACES or OMP_PROC_BIND is set")
      ->check(CLI::IsMember({"compact", "spread", "none"}))
      ->capture_default_str();
  parser
      .add_option("--project", projected_threads,
                  "Project each variant to these thread counts, such as 16,64,256, on one core")
      ->delimiter(',')
      ->check(CLI::Range(1, max_threads));
  parser.add_flag("--traffic", probes.traffic,
                  "Model the memory traffic of each strategy; --project does so too");
  parser
      .add_option("--counters", probes.events,
                  "Events to count, by their names in libpfm4, such as cycles,cache-misses")
      ->delimiter(',');
  paths.add_options(parser);
}

Experiment ExperimentArguments::experiment(const Machine& machine,
                                           const std::vector<int>& default_counts) const {
  paths.check(mesh);
  const std::vector<int>& asked = threads.empty() ? default_counts : threads;
  const std::set<int> counts(asked.begin(), asked.end());
  if (*counts.rbegin() > machine.hardware_threads()) {
    warn(fmt::format("oversubscribed: {} threads on {} hardware threads", *counts.rbegin(),
                     machine.hardware_threads()));
  } else if (*counts.rbegin() > machine.cpu_quota()) {
    warn(fmt::format("oversubscribed: {} threads on a quota of {:g} CPUs", *counts.rbegin(),
                     machine.cpu_quota()));
  }
  omp_set_num_threads(*counts.rbegin());
  require_countable(probes.events, *counts.rbegin());
  return {mesh,
          orders,
          filter.empty() ? default_variants() : variants_matching(filter),
          {counts.begin(), counts.end()}};
}

StudyOptions ExperimentArguments::study_options(const std::string& command_line) const {
  const std::set<int> projected(projected_threads.begin(), projected_threads.end());
  std::vector<std::string> events;
  for (const std::string& event : probes.events) {
    if (std::ranges::count(events, event) == 0) events.push_back(event);
  }
  return {.command = command_line,
          .rounds = repetitions == 0 ? RoundLimits{} : RoundLimits::exactly(repetitions),
          .binding = binding == "compact"  ? Binding::compact
                     : binding == "spread" ? Binding::spread
                                           : Binding::none,
          .json = paths.json,
          .csv = paths.csv,
          .probes = {events, probes.traffic || !projected.empty()},
          .projected_threads = {projected.begin(), projected.end()}};
}

}  // namespace edgemetrics
