// SU2's markers have names and no numbers.
#pragma once

#include <charconv>
#include <set>
#include <string>
#include <vector>

namespace edgemetrics {

/// The tag of each of these distinct names. A name that is a number is its own tag. Any other takes
/// its position in the list, from 1, or the next number that is free.
inline std::vector<std::int64_t> tags_of_su2_markers(const std::vector<std::string>& names) {
  std::vector<std::int64_t> tags(names.size(), 0);
  for (std::size_t i = 0; i < names.size(); ++i) {
    std::int32_t number = 0;
    std::from_chars(names[i].data(), names[i].data() + names[i].size(), number);
    if (names[i] == std::to_string(number)) tags[i] = number;
  }
  const std::set<std::int64_t> taken(tags.begin(), tags.end());
  std::int64_t next = 0;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (tags[i] != 0) continue;
    next = std::max(next, std::int64_t(i)) + 1;
    while (taken.contains(next)) ++next;
    tags[i] = next;
  }
  return tags;
}

}  // namespace edgemetrics
