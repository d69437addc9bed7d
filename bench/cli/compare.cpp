#include "bench/cli/command.hpp"
#include "bench/results/comparison.hpp"
#include "bench/terminal/progress.hpp"
#include "bench/terminal/text.hpp"

namespace edgemetrics {
namespace {

struct CompareArguments {
  std::string before;
  std::string after;
  double percent = 5;
  bool fail_on_regression = false;
};

const char* verdict_text(Verdict verdict) {
  return std::array{"same", "faster", "SLOWER", "unclear"}.at(std::size_t(verdict));
}

std::string percent_text(double share) {
  return fmt::format("{:+.{}f}%", 100 * share, share < 9.99 ? 1 : 0);
}

/// A name's setting, which may be long, heads its rows.
std::string change_table(const std::vector<Change>& changes) {
  constexpr auto columns = "{:<46} {:>7} {:>7} {:>7} {:>7} {:>7}  {}\n";
  std::string text =
      fmt::format(columns, "benchmark", "A", "B", "change", "net", "noise", "verdict");
  std::string heading;
  for (const Change& change : changes) {
    const std::size_t end = std::min({change.name.find("/mesh:"), change.name.find("/order:"),
                                      change.name.find("/study:"), change.name.size()});
    std::string name = change.name.substr(0, end);
    if (const std::string setting = change.name.substr(end);
        std::exchange(heading, setting) != setting)
      text += wrapped(setting.substr(1));
    // Only one variant has routes, so a route's name is enough.
    if (const std::size_t via = name.find("/via:"); via != std::string::npos) {
      const std::size_t threads = name.find("/threads:");
      name = name.substr(via + 1) + name.substr(threads, via - threads);
    }
    text += fmt::format(columns, name, readable_seconds(change.seconds_before),
                        readable_seconds(change.seconds_after),
                        percent_text(change.seconds_after / change.seconds_before - 1),
                        percent_text(change.net), percent_text(change.noise),
                        verdict_text(change.verdict));
  }
  return text;
}

ExitStatus run_compare(const CompareArguments& arguments) {
  const ResultsFile before = load_results(arguments.before);
  const Comparison comparison =
      compare_results(before, load_results(arguments.after), arguments.percent / 100);
  for (const std::string& warning : comparison.warnings) warn(warning);
  if (comparison.changes.empty())
    throw InvalidArgument(arguments.before + " and " + arguments.after +
                          " have no benchmark in common");

  print_result(change_table(comparison.changes));
  for (const std::string& name : comparison.only_before) print_result("only in A: " + name + "\n");
  for (const std::string& name : comparison.only_after) print_result("only in B: " + name + "\n");
  std::map<Verdict, std::size_t> totals;
  for (const Change& change : comparison.changes) ++totals[change.verdict];
  print_result(fmt::format("{} same, {} faster, {} slower, {} unclear\n", totals[Verdict::same],
                           totals[Verdict::faster], totals[Verdict::slower],
                           totals[Verdict::unclear]));
  if (totals[Verdict::unclear] > 0)
    warn("to settle what is unclear, repeat both runs on a quiet machine, with 4 or more rounds");
  return arguments.fail_on_regression && totals[Verdict::slower] > 0 ? exit_check_failed
                                                                     : exit_done;
}

}  // namespace

Command add_compare(CLI::App& app) {
  const auto arguments = std::make_shared<CompareArguments>();
  CLI::App* parser = app.add_subcommand("compare", "Show what changed between two results files");
  parser->add_option("A", arguments->before, "The earlier results")->required();
  parser->add_option("B", arguments->after, "The later results")->required();
  parser->add_option("--threshold", arguments->percent, "The least change that counts, in percent")
      ->check(CLI::NonNegativeNumber)
      ->capture_default_str();
  parser->add_flag("--fail-on-regression", arguments->fail_on_regression,
                   "Exit with status 1 if anything is slower");
  return {parser,
          [arguments](const std::string& /*command_line*/) { return run_compare(*arguments); }};
}

}  // namespace edgemetrics
