// Not for direct use. A caller's kernel with its accesses.
#pragma once

#include <tuple>

#include "edgemetrics/detail/scatter_access.hpp"
#include "edgemetrics/detail/scatter_combine.hpp"

// A function that is compiled once and whole. GCC 12.2 can take such a loop for one without effect
// and drop its calls, unless it is also kept from looking inside.
#if defined(__clang__)
#define EDGEMETRICS_STAGE __attribute__((flatten, noinline))
#else
#define EDGEMETRICS_STAGE __attribute__((flatten, noipa))
#endif

namespace edgemetrics::scatter::detail {
inline namespace EDGEMETRICS_PACK_SET {

template <Role R>
using CombineFor = std::conditional_t<R == Role::min_into, Least,
                                      std::conditional_t<R == Role::max_into, Most, Sum>>;

template <std::size_t N, class T, class Kernel, class... Accesses>
struct KernelCall {
  using Arguments = std::tuple<typename Accesses::template Value<T, N>...>;

  const Kernel& kernel;
  std::tuple<Accesses...> accesses;

  /// Calls visit(access, its number as a constant).
  template <class Visit>
  EDGEMETRICS_INLINE void each(const Visit& visit) const {
    unrolled<sizeof...(Accesses)>([&](auto i)
                                      EDGEMETRICS_INLINE { visit(std::get<i>(accesses), i); });
  }

  EDGEMETRICS_INLINE void operator()(Arguments& arguments) const {
    with(arguments, std::index_sequence_for<Accesses...>{});
  }

  template <std::size_t... Number>
  EDGEMETRICS_INLINE void with(Arguments& arguments, std::index_sequence<Number...> /*all*/) const {
    kernel(
        static_cast<typename Accesses::template Parameter<T, N>>(std::get<Number>(arguments))...);
  }
};

}  // namespace EDGEMETRICS_PACK_SET
}  // namespace edgemetrics::scatter::detail
