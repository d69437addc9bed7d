#include "bench/progress.hpp"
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
  const Json before = load_results(arguments.before);
  const Comparison comparison =
      compare_results(before, load_results(arguments.after), arguments.percent / 100);
  for (const std::string& warning : comparison.warnings) warn(warning);
  if (comparison.changes.empty())
    throw InvalidArgument(arguments.before + " and " + arguments.after +
                          " have no benchmark in common");

  constexpr std::array<const char*, 4> verdicts{"within noise", "faster", "SLOWER",
                                                "too few repetitions to tell"};
  std::array<int, 4> totals{};
  std::size_t width = 0;
  for (const Change& change : comparison.changes) width = std::max(width, change.name.size());
  print_result(fmt::format("{:<{}} {:>10} {:>10} {:>8} {:>6}\n", "benchmark", width, "A ms", "B ms",
                           "change", "p"));
  for (const Change& change : comparison.changes) {
    ++totals.at(std::size_t(change.verdict));
    print_result(fmt::format("{:<{}} {:>10.4g} {:>10.4g} {:>+7.1f}% {:>6.3f}  {}\n", change.name,
                             width, 1e3 * change.seconds_before, 1e3 * change.seconds_after,
                             100 * (change.seconds_after / change.seconds_before - 1),
                             change.p_value, verdicts.at(std::size_t(change.verdict))));
  }
  for (const std::string& name : comparison.only_before) print_result("only in A: " + name + "\n");
  for (const std::string& name : comparison.only_after) print_result("only in B: " + name + "\n");
  print_result(fmt::format("{} within noise, {} faster, {} slower, {} undecided\n", totals[0],
                           totals[1], totals[2], totals[3]));
  if (totals[3] > 0)
    warn("a change can be told from noise only with 4 or more repetitions in each file");
  return arguments.fail_on_regression && totals[2] > 0 ? exit_check_failed : exit_done;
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
