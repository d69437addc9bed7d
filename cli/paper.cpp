#include "base/memory.hpp"
#include "bench/progress.hpp"
#include "bench/studies/paper_tables.hpp"
#include "cli/command.hpp"

namespace edgemetrics {

Command add_paper(CLI::App& app) {
  struct Arguments {
    bool quick = false;
    ResultPaths paths;
  };
  const auto arguments = std::make_shared<Arguments>();
  CLI::App* parser =
      app.add_subcommand("paper", "Print the paper's three tables, with ours beside them");
  parser->add_flag("--quick", arguments->quick, "Use small grids");
  arguments->paths.add_options(*parser);
  return {
      parser, [arguments](const std::string& command_line) {
        arguments->paths.check();
        const Machine machine;
        Study study(machine, {.command = command_line,
                              .repetitions = 10,
                              .least_seconds = arguments->quick ? 0.004 : 0.02});
        print_result(fmt::format("H. Nishikawa, arXiv 2502.00778, on {} ({} cores, {})\n",
                                 machine.cpu_model(), machine.cores(),
                                 study.context()["simd_target"].get<std::string>()));
        tabulate_operations(study);
        tabulate_times(study, arguments->quick, machine.default_team());
        study.context()["peak_memory_bytes"] = peak_memory();
        print_result(fmt::format("\nEvery row was verified before it was timed. Peak memory: {}\n",
                                 readable_bytes(peak_memory())));
        arguments->paths.save_complete(study.results());
        return exit_done;
      }};
}

}  // namespace edgemetrics
