// Checks on arguments that several calls share. Each throws InvalidArgument.
#pragma once

#include <cstddef>

#include "base/message.hpp"
#include "edgemetrics/errors.hpp"

namespace edgemetrics {

inline void require_dimension(int dimension) {
  if (dimension < 2 || dimension > 4)
    throw InvalidArgument(message("the dimension must be 2, 3 or 4, not ", dimension));
}

inline void require_index_base(int index_base) {
  if (index_base != 0 && index_base != 1)
    throw InvalidArgument(message("the index base must be 0 or 1, not ", index_base));
}

inline void require_rows(std::size_t size, std::size_t width, const char* array) {
  if (size % width == 0) return;
  throw InvalidArgument(
      message(array, " holds ", size, " values, which is not a multiple of ", width));
}

}  // namespace edgemetrics
