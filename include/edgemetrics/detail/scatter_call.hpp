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

  /// A compiler fuses and vectorises scalar code differently at each place where it inlines it. One
  /// copy of a scalar kernel gives every strategy the same bits.
  EDGEMETRICS_INLINE void operator()(Arguments& arguments) const {
    if constexpr (std::is_same_v<T, double>) {
      out_of_line(arguments);
    } else {
      in_line(arguments);
    }
  }

  EDGEMETRICS_STAGE void out_of_line(Arguments& __restrict arguments) const { in_line(arguments); }

  /// An output that the kernel leaves alone must change nothing. All start as 0, which suits a sum.
  EDGEMETRICS_INLINE void in_line(Arguments& arguments) const {
    each([&]<class A>(const A& /*access*/, auto number) EDGEMETRICS_INLINE {
      if constexpr (A::role == Role::min_into || A::role == Role::max_into) {
        unrolled<N * A::width>([&](std::size_t i) EDGEMETRICS_INLINE {
          std::get<number>(arguments)[i / A::width][i % A::width] = CombineFor<A::role>::blank;
        });
      }
    });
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
