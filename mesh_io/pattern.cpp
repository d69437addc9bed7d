#include "mesh_io/pattern.hpp"

#include <regex>

#include "edgemetrics/errors.hpp"

namespace edgemetrics {

struct Pattern::Compiled : std::regex {};

Pattern::Pattern(const std::string& expression) try
    : compiled_(std::make_shared<Compiled>(Compiled{std::regex(expression)})) {
} catch (const std::regex_error& error) {
  throw InvalidArgument("'" + expression + "' is not a regular expression: " + error.what());
}

std::vector<std::string> Pattern::search(std::string_view text) const {
  std::cmatch groups;
  if (!std::regex_search(text.data(), text.data() + text.size(), groups, *compiled_)) return {};
  return {groups.begin(), groups.end()};
}

}  // namespace edgemetrics
