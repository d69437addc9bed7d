// Not for direct use.
#pragma once

#include <algorithm>
#include <utility>

// GCC's flatten inlines a whole tree of calls. Clang's stops at the first, so each link is marked.
#if defined(__clang__)
#define EDGEMETRICS_INLINE __attribute__((always_inline, flatten))
#else
#define EDGEMETRICS_INLINE
#endif

namespace edgemetrics::detail {

/// Calls visit(i) for each i below Count, as a constant of Count's type: a loop that is always
/// unrolled.
template <auto Count, class Visit, class Integer = decltype(Count)>
EDGEMETRICS_INLINE inline void unrolled(const Visit& visit) {
  [&]<Integer... Number>(std::integer_sequence<Integer, Number...>) EDGEMETRICS_INLINE {
    (visit(std::integral_constant<Integer, Number>{}), ...);
  }
  (std::make_integer_sequence<Integer, std::max<Integer>(Count, 0)>{});
}

}  // namespace edgemetrics::detail
