#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace edgemetrics {

/// An ECMAScript regular expression. <regex> takes seconds to compile, so only one file includes
/// it.
class Pattern {
 public:
  /// Throws InvalidArgument with the cause.
  explicit Pattern(const std::string& expression);

  /// The first match and then its groups; empty if there is none.
  std::vector<std::string> search(std::string_view text) const;
  bool is_in(std::string_view text) const { return !search(text).empty(); }

 private:
  struct Compiled;
  std::shared_ptr<const Compiled> compiled_;
};

}  // namespace edgemetrics
