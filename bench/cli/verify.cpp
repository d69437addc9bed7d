#include <fmt/ranges.h>

#include "base/memory.hpp"
#include "bench/cli/command.hpp"
#include "bench/terminal/progress.hpp"
#include "kernels/common/reference/exact_metrics.hpp"
#include "kernels/metrics/rounding.hpp"
#include "kernels/residual/convergence.hpp"
#include "mesh/orientation.hpp"

namespace edgemetrics {
namespace {

struct VerifyArguments {
  MeshRequest mesh;
  std::string filter;
  std::string output;
  int threads = 1;
  bool convergence = false;
  bool rounding = false;
};

std::vector<Check> all_checks(const Variant& variant, const Problem& problem) {
  const int threads = problem.threads();
  const Evaluation evaluation(variant, problem, {threads, threads, available_memory() / 2});
  std::vector<Check> checks = evaluation.check(problem);
  append(checks, variant.quantity->further_checks(problem, evaluation.outcome()));
  return checks;
}

bool verify_variants(const VerifyArguments& arguments, ResultsFile& results) {
  const auto variants = variants_matching(arguments.filter);
  const Workload workload(
      arguments.mesh, "given",
      [&](const MeshSize& size) { return bytes_to_verify(size, variants); }, arguments.threads);
  show_progress("building the reference");
  const Problem problem(workload.mesh, workload.topology, arguments.threads);
  build_references(problem, variants);
  const std::size_t sample_interval = problem.get<ExactMetrics>().sample_interval;
  print_result(fmt::format(
      "{}: {} cells ({} flat or inverted), {} edges, {} nodes ({} unused), at {} threads\n",
      workload.name, workload.mesh.cell_count(),
      count_inverted_cells(workload.mesh, arguments.threads), workload.topology.edge_count(),
      workload.mesh.node_count(), count_unused_nodes(workload.mesh), arguments.threads));
  print_result(
      sample_interval == 1
          ? "reference: every dual cell, built in extended precision\n"
          : fmt::format("reference: reuse and element, checked against 1 dual cell in {}\n",
                        sample_interval));
  const std::vector<const Variant*> suited = variants_for(workload.mesh, variants);
  int passed = 0, failed = 0;
  for (const Variant* variant : suited) {
    show_progress("checking " + variant->name());
    try {
      std::vector<std::string> findings;
      const std::vector<Check> checks = all_checks(*variant, problem);
      for (const Check& check : checks) {
        findings.push_back(check.passed()
                               ? fmt::format("{} {:.1e}", check.name, check.relative_error)
                               : describe(check));
        results.checks.push_back(
            {workload.name, variant->name(), check.name, check.relative_error, check.passed()});
      }
      const bool ok = worst_of(checks).passed();
      ++(ok ? passed : failed);
      print_result(fmt::format("{:<35} {:<7}{}\n", variant->name(), ok ? "ok" : "FAILED",
                               fmt::join(findings, ", ")));
    } catch (const TooLarge& error) {
      print_result(fmt::format("{:<35} skipped: {}\n", variant->name(), error.what()));
    }
  }
  for (const Quantity* quantity : quantities_of(suited)) {
    for (const std::string& remark : quantity->remarks(problem)) print_result(remark + "\n");
  }
  print_result(fmt::format("{} variants right, {} wrong\n", passed, failed));
  return failed == 0;
}

bool verify_convergence(int threads, ResultsFile& results) {
  print_result(
      fmt::format("Steady advection of a manufactured wave on perturbed grids\n{:<14} {:>10} "
                  "{:>11} {:>11} {:>6}\n",
                  "grid", "iterations", "mean error", "max error", "order"));
  bool passed = true;
  for (const int dimension : {2, 3, 4}) {
    show_progress(fmt::format("solving in {}D", dimension));
    const auto steps = study_convergence(dimension, convergence_sides(dimension), threads);
    for (const ConvergenceStep& step : steps) {
      print_result(fmt::format("{:<14} {:>10} {:>11.3e} {:>11.3e} {:>6}\n", step.grid.name(),
                               step.iterations, step.mean_error, step.max_error,
                               &step == steps.data() ? "-" : fmt::format("{:.2f}", step.order)));
      results.convergence.push_back(
          {dimension, step.grid.side, step.mean_error, step.max_error, step.order});
    }
    if (steps.back().order >= required_order(dimension)) continue;
    print_result(fmt::format("FAILED: the order in {}D is below {}\n", dimension,
                             required_order(dimension)));
    passed = false;
  }
  return passed;
}

void print_rounding(int threads, ResultsFile& results) {
  print_result("Worst relative error of an entry against extended precision; cells 1e-2 long\n");
  for (const RoundingCase& shape : standard_rounding_cases()) {
    const auto errors = measure_rounding(shape, threads);
    std::string head = fmt::format("{:>7} {:>8} {:>8}", "aspect", "thin", "distance");
    std::string row = fmt::format("{:>7g} {:>8} {:>8g}", shape.aspect_ratio,
                                  shape.rotated ? "oblique" : "along z", shape.distance);
    const bool first = results.rounding.empty();
    for (const RoundingError& entry : errors) {
      head += fmt::format(" {:>11}", entry.algorithm.substr(entry.algorithm.find('/') + 1));
      row += fmt::format(" {:>11.1e}", entry.error);
      results.rounding.push_back(
          {shape.aspect_ratio, shape.rotated, shape.distance, entry.algorithm, entry.error});
    }
    if (first) print_result(head + "\n");
    print_result(row + "\n");
  }
}

ExitStatus run_verify(const VerifyArguments& arguments, const std::string& command_line) {
  if (arguments.mesh.text.empty() && !arguments.convergence && !arguments.rounding) {
    throw InvalidArgument("verify needs a MESH, --convergence or --rounding");
  }
  const ResultPaths paths{arguments.output, ""};
  paths.check(arguments.mesh);
  std::optional<ResultsOutput> output;
  if (!arguments.output.empty())
    output.emplace(arguments.output, write_results, command_line, false);
  require_team(arguments.threads);
  ResultsFile results;
  if (output) results = new_results(Environment::of(Machine()), command_line);
  bool passed = arguments.mesh.text.empty() || verify_variants(arguments, results);
  if (arguments.convergence) passed = verify_convergence(arguments.threads, results) && passed;
  if (arguments.rounding) print_rounding(arguments.threads, results);
  results.complete = true;
  if (output) {
    output->finish(results);
    output->require_kept_its_name();
  }
  return passed ? exit_done : exit_check_failed;
}

}  // namespace

Command add_verify(CLI::App& app) {
  const auto arguments = std::make_shared<VerifyArguments>();
  CLI::App* parser = app.add_subcommand("verify", "Run the correctness checks on every variant");
  add_mesh_options(*parser, "MESH", arguments->mesh);
  add_threads_option(*parser, arguments->threads);
  parser->add_option("--filter", arguments->filter,
                     "Only variants in whose name this regular expression is found");
  parser->add_flag("--convergence", arguments->convergence,
                   "Solve a manufactured problem in 2D, 3D and 4D and show the order");
  parser->add_flag("--rounding", arguments->rounding,
                   "Show rounding errors as cells thin and move from the origin");
  parser->add_option("--out", arguments->output,
                     "Write the findings as a results file, for the report");
  return {parser, [arguments](const std::string& command_line) {
            return run_verify(*arguments, command_line);
          }};
}

}  // namespace edgemetrics
