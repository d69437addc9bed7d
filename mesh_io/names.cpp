#include "mesh_io/names.hpp"

#include <fmt/format.h>
#include <utf8.h>

namespace edgemetrics {

std::string as_utf8(std::string_view bytes) {
  std::string text;
  utf8::replace_invalid(bytes.begin(), bytes.end(), std::back_inserter(text));
  return text;
}

std::string printable(std::string_view bytes) {
  const std::string quoted = fmt::format("{:?}", bytes);
  return quoted.substr(1, quoted.size() - 2);
}

}  // namespace edgemetrics
