#include "bench/terminal/progress.hpp"
#include "bench/results/comparison.hpp"
#include "cli/command.hpp"

namespace edgemetrics {
namespace {

struct CompareArguments {
  std::string before;
  std::string after;
  double percent = 5;
  bool fail_on_regression = false;
};

ExitStatus run_compare(const CompareArguments& arguments) {
  const ResultsFile before = load_results(arguments.before);
  const Comparison comparison =
      compare_results(before, load_results(arguments.after), arguments.percent / 100);
  for (const std::string& warning : comparison.warnings) warn(warning);
  if (comparison.changes.empty())
    throw InvalidArgument(arguments.before + " and " + arguments.after +
                          " have no benchmark in common");

  constexpr std::array<const char*, 6> verdicts{"within noise",
                                                "faster",
                                                "SLOWER",
                                                "too few repetitions to tell",
                                                "cannot tell: too noisy",
                                                "cannot tell: most rows moved with it"};
  std::size_t width = 0;
  for (const Change& change : comparison.changes) width = std::max(width, change.name.size());
  print_result(fmt::format("{:<{}} {:>10} {:>10} {:>8} {:>6} {:>8} {:>6}\n", "benchmark", width,
                           "A ms", "B ms", "change", "p", "net", "noise"));
  std::map<Verdict, std::size_t> totals;
  for (const Change& change : comparison.changes) {
    ++totals[change.verdict];
    print_result(fmt::format(
        "{:<{}} {:>10.4g} {:>10.4g} {:>+7.1f}% {:>6.3f} {:>+7.1f}% {:>5.0f}%  {}\n", change.name,
        width, 1e3 * change.seconds_before, 1e3 * change.seconds_after,
        100 * (change.seconds_after / change.seconds_before - 1), change.p_value, 100 * change.net,
        100 * change.noise, verdicts.at(std::size_t(change.verdict))));
  }
  for (const std::string& name : comparison.only_before) print_result("only in A: " + name + "\n");
  for (const std::string& name : comparison.only_after) print_result("only in B: " + name + "\n");
  print_result(fmt::format(
      "{} within noise, {} faster, {} slower, {} undecided\n", totals[Verdict::same],
      totals[Verdict::faster], totals[Verdict::slower],
      totals[Verdict::too_few_runs] + totals[Verdict::too_noisy] + totals[Verdict::all_moved]));
  if (totals[Verdict::too_few_runs] > 0)
    warn("a change can be told from noise only with 4 or more repetitions in each file");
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
