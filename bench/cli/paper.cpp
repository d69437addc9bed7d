#include "base/memory.hpp"
#include "base/simd.hpp"
#include "bench/cli/command.hpp"
#include "bench/studies/studies.hpp"
#include "bench/terminal/progress.hpp"

namespace edgemetrics {

Command add_paper(CLI::App& app) {
  struct Arguments : PaperOptions {
    int repetitions = 0;
    ResultPaths paths;
  };
  const auto arguments = std::make_shared<Arguments>();
  CLI::App* parser =
      app.add_subcommand("paper", "Print the paper's three tables, with ours beside them");
  parser->add_flag("--quick", arguments->quick, "Use small grids");
  parser->add_flag(
      "--details", arguments->details,
      "Also print every variant, other shapes, 4D and the noise; files always hold them");
  add_repetitions_option(*parser, arguments->repetitions);
  arguments->paths.add_options(*parser);
  return {parser, [arguments](const std::string& command_line) {
            arguments->paths.check();
            const Machine machine;
            warn_of_small_default_team(machine);
            // A turn for each loop on the full-size grid takes up to a minute.
            RoundLimits rounds = arguments->quick
                                     ? RoundLimits{.least = 6, .seconds_per_loop = 0.2}
                                     : RoundLimits{.least = 6, .seconds_per_loop = 6, .turns = 1};
            if (arguments->repetitions > 0) rounds.least = rounds.most = arguments->repetitions;
            Study study(machine, {.command = command_line,
                                  .rounds = rounds,
                                  .json = arguments->paths.json,
                                  .csv = arguments->paths.csv});
            print_result(fmt::format("H. Nishikawa, arXiv 2502.00778, on {} ({} cores, {})\n",
                                     machine.cpu_model(), machine.cores(),
                                     readable_simd_name(study.results().environment.simd_target)));
            tabulate_operations(study, *arguments);
            tabulate_times(study, *arguments, machine.default_team());
            study.results().peak_memory_bytes = peak_memory();
            study.finish();
            print_result(fmt::format(
                "\nEvery row was verified before and after it was timed. Peak memory: {}\n",
                readable_bytes(peak_memory())));
            if (!arguments->details)
              print_result("--details adds the faster kernels, other shapes and 4D.\n");
            return exit_done;
          }};
}

}  // namespace edgemetrics
