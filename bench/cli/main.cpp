#include <fmt/ranges.h>

#include <csignal>

#include "base/control_groups.hpp"
#include "base/simd.hpp"
#include "bench/cli/command.hpp"
#include "bench/machine/environment.hpp"
#include "bench/measure/interruption.hpp"
#include "bench/terminal/progress.hpp"

namespace edgemetrics {
namespace {

void leave_no_temporary_file(int signal_number) {
  if (Interruption::defer(signal_number)) return;
  OutputFile::abandon_pending();
  OutputLock::abandon_all();
  std::signal(signal_number, SIG_DFL);
  std::raise(signal_number);
}

void install_signal_handlers() {
  for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
    // A signal that the caller ignores, as nohup does, stays ignored.
    if (std::signal(number, leave_no_temporary_file) == SIG_IGN) std::signal(number, SIG_IGN);
  }
  // A file size limit should be an error to report, like a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
}

int fail_with(ExitStatus status, const char* cause) {
  show_progress("");
  std::fprintf(stderr, "edgemetrics: %s\n", cause);
  return status;
}

int run_program(int count, char** words) {
  if (std::getenv("OMP_NUM_THREADS") == nullptr) limit_default_threads(threads_within(cpu_quota()));
  CLI::App app("Grid metrics for edge-based flow solvers: benchmarks, checks and files.",
               "edgemetrics");
  app.set_version_flag("--version", fmt::format("edgemetrics {}", build_version));
  app.require_subcommand(0, 1);
  const std::vector<Command> commands{add_paper(app),   add_bench(app),   add_scale(app),
                                      add_compare(app), add_compute(app), add_verify(app),
                                      add_mesh(app),    add_list(app)};
  try {
    app.parse(count, words);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? exit_done : exit_bad_input;
  }
  for (const Command& command : commands) {
    if (!command.parser->parsed()) continue;
    simd_target();  // refuses a wrong EDGEMETRICS_SIMD before any work
    const ExitStatus status =
        command.run(fmt::format("edgemetrics {}", fmt::join(words + 1, words + count, " ")));
    show_progress("");
    return std::ferror(stdout) == 0 ? status
                                    : fail_with(exit_bad_input, "cannot write to standard output");
  }
  print_aside(app.help());
  return exit_bad_input;
}

}  // namespace
}  // namespace edgemetrics

int main(int count, char** words) {
  namespace em = edgemetrics;
  em::guard_standard_streams();
  em::install_signal_handlers();
  try {
    return em::run_program(count, words);
  } catch (const em::CheckFailed& error) {
    return em::fail_with(em::exit_check_failed, error.what());
  } catch (const std::bad_alloc&) {
    return em::fail_with(em::exit_bad_input, em::out_of_memory_text().c_str());
  } catch (const std::exception& error) {
    return em::fail_with(em::exit_bad_input, error.what());
  }
}
