#include "cli/command.hpp"

namespace edgemetrics {

Command add_bench(CLI::App& app) {
  struct Arguments : SweepArguments {
    bool api = false;
  };
  const auto arguments = std::make_shared<Arguments>();
  CLI::App* parser = app.add_subcommand("bench", "Verify and time variants on one mesh");
  add_mesh_options(*parser, "--mesh", arguments->mesh)->required();
  arguments->add_options(*parser);
  parser->add_flag("--api", arguments->api,
                   "Also time metrics/fused/owner through the C interface, in three edge orders");
  return {
      parser, [arguments](const std::string& command_line) {
        const Machine machine;
        if (arguments->threads.empty()) warn_of_small_default_team(machine);
        Sweep sweep = arguments->sweep(machine, {1, machine.default_team()});
        sweep.through_api = arguments->api;
        const Variant* fused = &find_variant("metrics/fused/owner");
        if (arguments->api && std::count(sweep.variants.begin(), sweep.variants.end(), fused) == 0)
          sweep.variants.push_back(fused);
        Study study(machine, arguments->study_options(command_line));
        run_bench(study, sweep);
        study.finish();
        return exit_done;
      }};
}

}  // namespace edgemetrics
