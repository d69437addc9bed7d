// Not for direct use.
#pragma once

#include <cstddef>

namespace edgemetrics::detail {

struct Range {
  std::size_t begin = 0;
  std::size_t end = 0;

  std::size_t size() const { return end - begin; }
  bool holds(std::size_t number) const { return number - begin < size(); }
};

}  // namespace edgemetrics::detail
