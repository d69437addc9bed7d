// The arguments of a kernel. T is a pack of items, a double or the counting scalar.
#pragma once

#include <array>

#include "edgemetrics/detail/scatter_pack.hpp"

namespace edgemetrics {
// Files with different instruction sets each get their own copy.
inline namespace EDGEMETRICS_PACK_SET {

template <class T, std::size_t Width>
using Row = std::array<T, Width>;
template <class T, std::size_t Width>
using AtEnds = std::array<Row<T, Width>, 2>;

template <std::size_t D, class T>
[[gnu::always_inline]] inline T dot_of(const Row<T, D>& a, const Row<T, D>& b) {
  T sum = a[0] * b[0];
  for (std::size_t axis = 1; axis < D; ++axis) sum += a[axis] * b[axis];
  return sum;
}

}  // namespace EDGEMETRICS_PACK_SET
}  // namespace edgemetrics
