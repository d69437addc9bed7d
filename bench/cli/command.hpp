// What the subcommands share.
#pragma once

#include <CLI/CLI.hpp>
#include <functional>
#include <memory>

#include "bench/studies/studies.hpp"
#include "bench/terminal/progress.hpp"

namespace edgemetrics {

enum ExitStatus { exit_done = 0, exit_check_failed = 1, exit_bad_input = 2 };

struct Command {
  CLI::App* parser;
  /// Takes the command line as typed, for the results file.
  std::function<ExitStatus(const std::string&)> run;
};

Command add_paper(CLI::App& app);
Command add_bench(CLI::App& app);
Command add_scale(CLI::App& app);
Command add_compare(CLI::App& app);
Command add_compute(CLI::App& app);
Command add_verify(CLI::App& app);
Command add_mesh(CLI::App& app);
Command add_list(CLI::App& app);

/// The mesh itself under `name` (positional or a flag), and --perturb, --stretch and --seed.
CLI::Option* add_mesh_options(CLI::App& parser, const std::string& name, MeshRequest& request);

/// The count also bounds the threads that read and write files.
void add_threads_option(CLI::App& parser, int& threads);

void add_repetitions_option(CLI::App& parser, int& repetitions);

/// Lowers OpenMP's default team, which all work without a count of its own takes.
void limit_default_threads(int most);

/// Fails now, not after a long run, if `output` cannot be written or would replace the input.
void check_output(const std::string& output, const MeshRequest& input = {});

struct ResultPaths {
  std::string json;
  std::string csv;

  void add_options(CLI::App& parser);
  void check(const MeshRequest& input = {}) const;
};

/// The options that `bench` and `scale` share.
struct ExperimentArguments {
  MeshRequest mesh;
  std::vector<int> threads;
  std::vector<std::string> orders{"given"};
  std::string filter;
  std::string binding = "compact";
  int repetitions = 0;  // 0 leaves it to the time
  std::vector<int> projected_threads;
  Probes probes;
  ResultPaths paths;

  void add_options(CLI::App& parser);
  /// Checks the arguments and warns of oversubscription. Untimed work then takes the largest count.
  Experiment experiment(const Machine& machine, const std::vector<int>& default_counts) const;
  StudyOptions study_options(const std::string& command_line) const;
};

/// Many clusters set OMP_NUM_THREADS=1 for everyone.
void warn_of_small_default_team(const Machine& machine);

}  // namespace edgemetrics
