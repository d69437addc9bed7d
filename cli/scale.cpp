#include "cli/command.hpp"

namespace edgemetrics {
namespace {

struct ScaleArguments : SweepArguments {
  std::vector<std::string> modes{"strong", "weak", "size"};
  bool resume = false;
  double most_cells = 0;

  bool has_mode(const char* mode) const { return std::count(modes.begin(), modes.end(), mode) > 0; }
};

ExitStatus run_scale(const ScaleArguments& arguments, const std::string& command_line) {
  const Machine machine;
  Sweep sweep = arguments.sweep(machine, machine.thread_counts());
  StudyOptions options = arguments.study_options(command_line);
  options.unfinished = arguments.resume ? Unfinished::resume : Unfinished::refuse;
  Study study(machine, options);
  if (arguments.has_mode("strong")) sweep_threads(study, "strong", sweep);

  if (arguments.has_mode("weak") || arguments.has_mode("size")) {
    // A file cannot be resized, so the grids that are most like it stand in.
    const auto like_file = [&] {
      MeshFile file = read_mesh(sweep.mesh.text);
      inspect(file, machine.default_team());
      return std::pair(nearest_grid(file.mesh), double(file.mesh.cell_count()));
    };
    const auto given = sweep.mesh.grid();
    const auto [grid, cells] = given ? std::pair(*given, given->cell_count()) : like_file();
    if (arguments.filter.empty())
      sweep.variants =
          variants_matching("^normals/(traditional/serial|proposed/(?!literal|called)|ring/)");
    if (arguments.has_mode("weak")) sweep_weak(study, sweep, grid, cells);
    if (arguments.has_mode("size")) {
      sweep_sizes(study, sweep, grid,
                  arguments.most_cells > 0 ? arguments.most_cells : cells_beyond_cache(machine));
    }
  }
  study.finish();
  return exit_done;
}

}  // namespace

Command add_scale(CLI::App& app) {
  const auto arguments = std::make_shared<ScaleArguments>();
  arguments->mesh.text = "cube:64";
  CLI::App* parser =
      app.add_subcommand("scale", "Strong scaling, weak scaling and a sweep of sizes");
  add_mesh_options(*parser, "--mesh", arguments->mesh)->capture_default_str();
  parser->add_option("--mode", arguments->modes, "The sweeps to run")
      ->delimiter(',')
      ->check(CLI::IsMember({"strong", "weak", "size"}))
      ->capture_default_str();
  arguments->add_options(*parser);
  parser
      ->add_option("--max-cells", arguments->most_cells,
                   "Where the sweep of sizes ends; by default at 8 times the cache")
      ->check(CLI::Range(1.0, double(max_index_count)));
  parser
      ->add_flag("--resume", arguments->resume,
                 "Keep the records already in --out and measure the rest")
      ->needs("--out");
  return {parser, [arguments](const std::string& command_line) {
            return run_scale(*arguments, command_line);
          }};
}

}  // namespace edgemetrics
