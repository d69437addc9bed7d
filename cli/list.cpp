#include "base/memory.hpp"
#include "bench/progress.hpp"
#include "cli/command.hpp"

namespace edgemetrics {
namespace {

ExitStatus run_list(const std::string& /*command_line*/) {
  std::string text = "Variants\n";
  for (const Variant& variant : all_variants()) text += "  " + variant.name() + "\n";
  text += "\nFormats\n" + describe_formats() + "\nThis machine\n";
  const Machine machine;
  Json facts = describe_environment(machine);
  facts.update(Json(facts["topology"]));
  facts.erase("topology");
  facts.update({{"thread_counts", machine.thread_counts()},
                {"available_memory", readable_bytes(available_memory())}});
  for (const auto& fact : facts.items()) {
    text += fmt::format(
        "  {:<21}{}\n", fact.key(),
        fact.value().is_string() ? fact.value().get<std::string>() : fact.value().dump());
  }
  print_result(text);
  return exit_done;
}

}  // namespace

Command add_list(CLI::App& app) {
  return {app.add_subcommand("list", "Show the variants, the formats and this machine"), run_list};
}

}  // namespace edgemetrics
