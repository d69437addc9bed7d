#include "bench/cli/command.hpp"

namespace edgemetrics {

Command add_bench(CLI::App& app) {
  struct Arguments : ExperimentArguments {
    bool api = false;
  };
  const auto arguments = std::make_shared<Arguments>();
  CLI::App* parser = app.add_subcommand("bench", "Verify and time variants on one mesh");
  add_mesh_options(*parser, "--mesh", arguments->mesh)->required();
  arguments->add_options(*parser);
  parser->add_flag("--api", arguments->api,
                   "Also time metrics/fused/owner through the C interface, in three edge orders");
  return {parser, [arguments](const std::string& command_line) {
            const Machine machine;
            if (arguments->threads.empty()) warn_of_small_default_team(machine);
            Experiment experiment = arguments->experiment(machine, {1, machine.default_team()});
            experiment.through_api = arguments->api;
            for (const Variant& variant : all_variants()) {
              const bool is_timed = std::ranges::count(experiment.variants, &variant) > 0;
              if (arguments->api && !variant.routes.empty() && !is_timed)
                experiment.variants.push_back(&variant);
            }
            Study study(machine, arguments->study_options(command_line));
            run_bench(study, experiment);
            study.finish();
            return exit_done;
          }};
}

}  // namespace edgemetrics
