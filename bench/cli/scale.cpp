#include <fmt/ranges.h>

#include "base/memory.hpp"
#include "bench/cli/command.hpp"
#include "bench/studies/forecast.hpp"
#include "bench/terminal/text.hpp"

namespace edgemetrics {
namespace {

struct ScaleArguments : ExperimentArguments {
  std::vector<std::string> modes{"strong", "weak", "size"};
  bool resume = false;
  bool dry_run = false;
  double most_cells = 0;

  bool has_mode(const char* mode) const { return std::count(modes.begin(), modes.end(), mode) > 0; }
};

struct StudiedMesh {
  MeshSize size;
  GridSpec grid;  // a file cannot be resized, so the grid most like it stands in
  MeshIdentity identity;
};

StudiedMesh studied_mesh(const MeshRequest& mesh, int threads) {
  if (const auto grid = mesh.grid()) return {MeshSize::of(*grid), *grid, {mesh.display_name()}};
  MeshFile file = load_mesh(mesh, threads, bytes_to_convert);
  const std::size_t edges = inspect(file, threads).edge_count();
  return {MeshSize::of(file.mesh, edges),
          nearest_grid(file.mesh),
          {mesh.display_name(), fingerprint_of(file.mesh)}};
}

std::vector<Step> steps_of(const ScaleArguments& arguments, const StepPlanner& planner,
                           Experiment experiment, const MeshSize& size, const GridSpec& grid) {
  std::vector<Step> steps;
  const auto append = [&](const std::vector<Step>& more) {
    steps.insert(steps.end(), more.begin(), more.end());
  };
  if (arguments.has_mode("strong")) append(StepPlanner::strong(experiment, size));
  if (arguments.filter.empty())
    experiment.variants = default_variants(Timed::also_in_weak_and_size_studies);
  if (arguments.has_mode("weak")) append(planner.weak(experiment, grid, size.cells));
  if (arguments.has_mode("size")) append(planner.sizes(experiment, grid, arguments.most_cells));
  return steps;
}

ExitStatus run_scale(const ScaleArguments& arguments, const std::string& command_line) {
  if (!arguments.projected_threads.empty() && !arguments.has_mode("strong"))
    throw InvalidArgument("--project belongs to the strong study; add strong to --mode");
  const Machine machine;
  Experiment experiment = arguments.experiment(machine, machine.thread_counts());
  StudyOptions options = arguments.study_options(command_line);
  options.resume = arguments.resume;
  options.dry_run = arguments.dry_run;
  Study study(machine, options);

  // Where a description gives no memory, the study is planned as if there were enough.
  const double memory = arguments.dry_run && machine.is_elsewhere()
                            ? machine.described_memory().value_or(HUGE_VAL)
                            : available_memory();
  // A resumed study must choose the same grids, whatever is free now.
  std::optional<double>& planned_memory = study.results().planned_memory_bytes;
  if (!planned_memory) planned_memory = memory;
  const StepPlanner planner(study.placement(), *planned_memory);
  if (experiment.mesh.text.empty()) experiment.mesh.text = planner.default_grid(experiment).name();
  const auto [size, grid, identity] = studied_mesh(experiment.mesh, machine.default_team());
  if (!arguments.dry_run || !arguments.mesh.text.empty()) study.keep_to_mesh(identity);
  const std::vector<Step> steps = steps_of(arguments, planner, experiment, size, grid);
  if (steps.front().kind == "strong") {
    if (const std::string warning = planner.cache_warning(steps.front()); !warning.empty())
      warn(warning);
  }

  const std::vector<double> seconds = forecast_seconds(study, grid, steps);
  if (arguments.dry_run) {
    print_result(wrapped(fmt::format(
        "{} cores, {} of last-level cache{}; thread counts: {}", machine.cores(),
        readable_bytes(double(machine.total_cache_bytes())),
        machine.knows_cache_size() ? "" : " (assumed)", fmt::join(experiment.threads, ", "))));
    print_result(forecast_table(machine, steps, seconds, memory));
    return exit_done;
  }
  run_steps(study, steps, seconds);
  study.finish();
  return exit_done;
}

}  // namespace

Command add_scale(CLI::App& app) {
  const auto arguments = std::make_shared<ScaleArguments>();
  CLI::App* parser =
      app.add_subcommand("scale", "Strong scaling, weak scaling and a study of sizes");
  CLI::Option* mesh = add_mesh_options(*parser, "--mesh", arguments->mesh);
  mesh->description(mesh->get_description() + ". By default a cube well past the cache")
      ->check(
          [](const std::string& text) { return std::string(text.empty() ? "it is empty" : ""); });
  parser->add_option("--mode", arguments->modes, "The studies to run")
      ->delimiter(',')
      ->check(CLI::IsMember({"strong", "weak", "size"}))
      ->capture_default_str();
  arguments->add_options(*parser);
  parser
      ->add_option("--max-cells", arguments->most_cells,
                   "Where the study of sizes ends; by default at 8 times the cache")
      ->check(CLI::Range(1.0, double(max_index_count)));
  parser
      ->add_flag("--resume", arguments->resume,
                 "Keep the records already in --out and measure the rest")
      ->needs("--out");
  parser->add_flag("--dry-run", arguments->dry_run,
                   "List the meshes, thread counts, memory and rough duration, and stop");
  return {parser, [arguments](const std::string& command_line) {
            return run_scale(*arguments, command_line);
          }};
}

}  // namespace edgemetrics
