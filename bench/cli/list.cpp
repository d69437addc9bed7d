#include <fmt/ranges.h>

#include "base/memory.hpp"
#include "base/simd.hpp"
#include "bench/cli/command.hpp"
#include "bench/terminal/progress.hpp"

namespace edgemetrics {
namespace {

ExitStatus run_list(const std::string& /*command_line*/) {
  std::string text = "Variants\n";
  for (const Variant& variant : all_variants()) text += "  " + variant.name() + "\n";
  text += "\nFormats\n" + describe_formats();
  const Machine machine;
  text += fmt::format(
      "\nInstruction sets, for EDGEMETRICS_SIMD\n  {}\n\n{}\n", fmt::join(simd_choices(), " "),
      machine.is_elsewhere() ? "This build, and a described machine" : "This machine");
  Environment environment = Environment::of(machine);
  environment.simd_target = readable_simd_name(environment.simd_target);
  auto facts = facts_of(environment);
  facts.emplace_back("thread_counts", fmt::format("[{}]", fmt::join(machine.thread_counts(), ",")));
  facts.emplace_back("available_memory", readable_bytes(available_memory()));
  for (const auto& [name, value] : facts) {
    if (!value.empty()) text += fmt::format("  {:<21}{}\n", name, value);
  }
  print_result(text);
  return exit_done;
}

}  // namespace

Command add_list(CLI::App& app) {
  return {app.add_subcommand(
              "list", "Show the variants, the formats, the instruction sets and this machine"),
          run_list};
}

}  // namespace edgemetrics
