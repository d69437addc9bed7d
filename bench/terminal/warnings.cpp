#include "bench/terminal/warnings.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

namespace edgemetrics {
namespace {

const nlohmann::ordered_json& shared_warnings() {
  static const auto warnings = nlohmann::ordered_json::parse(
#include "warnings.json.inc"
  );
  return warnings;
}

}  // namespace

std::string warning_text(const char* name, const std::string& first, const std::string& second) {
  return fmt::format(fmt::runtime(shared_warnings().at(name).get<std::string>()), first, second);
}

double most_control_distance() { return shared_warnings().at("most_control_distance"); }

double widest_tie() { return shared_warnings().at("widest_tie"); }

}  // namespace edgemetrics
