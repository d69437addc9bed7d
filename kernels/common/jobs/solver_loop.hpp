// A solver's loop: a kernel as for <edgemetrics/scatter.hpp>, and the fields that it accesses. Ours
// and users' own are written alike. examples/own_loop.cpp is a whole one.
//
// A loop is a class template on the dimension, 2 or 3. It has
//   operator()  the kernel
//   Accesses    Uses<...>, with an access for each parameter of the kernel
//
// It may also have these static members:
//   exists          false in a dimension that it is not for
//   items           Items::cell_to_nodes, to visit the cells and not the edges. The kernel
//                   then gets as many rows as the cell has corners
//   scalar          true to run an item at a time, as run_scalar does
//   flops_per_item  for the roofline
//   reference(problem, arrays)  which brings the outputs from their start to the right values
//   textbook        an array of the strategies in textbook.hpp, to run an edge loop under them
//   reducing, by_nodes  rivals written by hand (see LoopRoutines)
//
// A file that includes this is compiled for each instruction set (this_set.hpp).
#pragma once

#include "edgemetrics/scatter.hpp"
#include "kernels/common/jobs/loop_routines.hpp"
#include "kernels/common/this_set.hpp"

namespace edgemetrics {
inline namespace EDGEMETRICS_PACK_SET {

/// A field, and the role that the access of the same name has in <edgemetrics/scatter.hpp>.
template <Role R, const auto& F>
struct Use {
  using Value = typename std::remove_cvref_t<decltype(F)>::Value;
  static_assert(scatter::detail::is_written(R) != std::is_const_v<Value>,
                "AtNodes and PerItem take an Input, and the other accesses an Output");
  static_assert(scatter::detail::is_per_node(R) == (F.per == Per::node),
                "PerItem, WritePerItem and WriteAt take a field that is not per node, and the "
                "other accesses one that is");
  static_assert((R == Role::write_at) == (F.per == Per::edge_end),
                "WriteAt takes a field per edge end, and no other access does");
  static_assert(!scatter::detail::is_scattered(R) || std::is_same_v<Value, double>,
                "what is combined at the nodes must be double");

  static constexpr Role role = R;
  static constexpr const auto& field = F;
  template <std::size_t D>
  using Access = scatter::detail::Access<R, F.width.in(D), std::remove_const_t<Value>>;

  static std::span<Value> values_in(std::span<std::byte> bytes) {
    return {reinterpret_cast<Value*>(bytes.data()), bytes.size() / sizeof(Value)};
  }
};

template <const auto& F>
using AtNodes = Use<Role::at_nodes, F>;
template <const auto& F>
using PerItem = Use<Role::per_item, F>;
template <const auto& F>
using FluxInto = Use<Role::flux_into, F>;
template <const auto& F>
using AddInto = Use<Role::add_into, F>;
template <const auto& F>
using MinInto = Use<Role::min_into, F>;
template <const auto& F>
using MaxInto = Use<Role::max_into, F>;
template <const auto& F>
using WritePerItem = Use<Role::write_per_item, F>;
/// The rows are those of a block-sparse matrix with the pattern of the edges.
template <const auto& F>
using WriteAt = Use<Role::write_at, F>;

template <class... Each>
struct Uses {
  static_assert(sizeof...(Each) <= most_loop_accesses, "a loop has at most 12 accesses");

  static constexpr std::array<LoopAccess, sizeof...(Each)> list{{{Each::role, &Each::field}...}};

  /// Returns the place of a field among the accesses.
  template <const auto& F>
  static constexpr std::size_t place_of() {
    constexpr std::array is_it{std::is_same_v<Tag<F>, Tag<Each::field>>...};
    return std::size_t(std::ranges::find(is_it, true) - is_it.begin());
  }

  /// Returns the first value of a field, for a loop by hand.
  template <const auto& F>
  static auto* at(const LoopArrays& arrays) {
    using Value = typename std::remove_cvref_t<decltype(F)>::Value;
    return reinterpret_cast<Value*>(std::get<place_of<F>()>(arrays.accessed).data());
  }

  /// Calls visit(access...), with the accesses as <edgemetrics/scatter.hpp> has them.
  template <std::size_t D>
  EDGEMETRICS_INLINE static void with_accesses(const LoopArrays& arrays, const auto& visit) {
    [&]<std::size_t... Place>(std::index_sequence<Place...>) EDGEMETRICS_INLINE {
      visit(typename Each::template Access<D>{Each::values_in(arrays.accessed[Place]),
                                              arrays.slots}...);
    }
    (std::index_sequence_for<Each...>{});
  }

 private:
  template <const auto& F>
  struct Tag {};
};

/// Adds the size of each value, for the tolerance of a check.
struct SizeSum {
  bool owns(std::size_t /*target*/) const { return true; }
  void add(double& entry, double value) const { entry += std::isinf(value) ? 0 : std::abs(value); }
};

/// Delivers what the kernel left in an output for one corner of an item, whose node that is.
template <std::size_t N, std::size_t Corner, class A, class Sum>
EDGEMETRICS_INLINE inline void deliver_row(const A& access, const auto& rows, std::size_t item,
                                           std::size_t node, const Sum& sum) {
  namespace inner = scatter::detail;
  const double* values = nullptr;
  if constexpr (A::by_corner) {
    values = rows[Corner].data();
  } else {
    values = rows.data();
  }
  if constexpr (A::scattered) {
    constexpr bool subtracts = A::role == Role::flux_into && Corner == 1;
    using Combine = std::conditional_t<subtracts, inner::Difference, inner::CombineFor<A::role>>;
    static_assert(
        !std::is_same_v<Sum, AtomicSum> || subtracts || std::is_same_v<Combine, inner::Sum>,
        "stock OpenMP has no atomic minimum or maximum");
    double* const row = access.values.data() + node * A::width;
    if constexpr (std::is_same_v<Sum, PlainSum> || std::is_same_v<Sum, OwnedSum>) {
      inner::combine_row<A::width>(row, values, Combine{});
    } else {
      for (std::size_t i = 0; i < A::width; ++i)
        sum.add(row[i], subtracts ? -values[i] : values[i]);
    }
  } else if constexpr (A::by_corner || Corner == 0) {
    inner::copy_row<A::width>(values, access.template row_for<N>(item, Corner));
  }
}

/// The body of a plain loop: it reads an item's rows, calls the kernel on double, and adds.
/// Its callers are `flatten`, which in GCC does not reach through a function that is
/// `always_inline`. Left out of line, the plain Roe flux takes 2.6 times as long.
template <class Loop, std::size_t D, std::size_t N = 2, class Sum = PlainSum>
EDGEMETRICS_INLINE inline void evaluate_item(const LoopArrays& arrays, std::size_t item,
                                             const Sum& sum = {}) {
  namespace inner = scatter::detail;
  // A copy need not be read again after each store to an output.
  std::array<Index, N> nodes;
  unrolled<N>([&](int i) EDGEMETRICS_INLINE { nodes[i] = arrays.items[item * N + i]; });
  Loop::Accesses::template with_accesses<D>(
      arrays, [&]<class... All>(const All&... accesses) EDGEMETRICS_INLINE {
        const Loop kernel{};
        const inner::KernelCall<N, double, Loop, All...> call{kernel, {accesses...}};
        typename decltype(call)::Arguments arguments{};
        call.each([&]<class A>(const A& access, auto place) EDGEMETRICS_INLINE {
          auto& rows = std::get<place>(arguments);
          if constexpr (A::role == Role::at_nodes) {
            unrolled<N>([&](int i) EDGEMETRICS_INLINE {
              inner::gather_rows(access.values.data(), &nodes[i], 1, rows[i]);
            });
          } else if constexpr (A::role == Role::per_item) {
            const auto number = Index(item);
            inner::gather_rows(access.values.data(), &number, 1, rows);
          }
        });
        call.in_line(arguments);
        unrolled<N>([&]<class Corner>(Corner corner) EDGEMETRICS_INLINE {
          if (!sum.owns(nodes[corner])) return;
          call.each([&]<class A>(const A& access, auto place) EDGEMETRICS_INLINE {
            if constexpr (A::written) {
              deliver_row<N, Corner::value>(access, std::get<place>(arguments), item, nodes[corner],
                                            sum);
            }
          });
        });
      });
}

/// The loop under OpenMP's array reduction, for a kernel that adds to the one output `Sums`.
template <class Loop, std::size_t D, const auto& Sums>
[[gnu::flatten]] void reduce_sums(const LoopArrays& given, Range edges) {
  constexpr std::size_t place = Loop::Accesses::template place_of<Sums>();
  LoopArrays arrays = given;
  double* sums = Loop::Accesses::template at<Sums>(given);
  const std::size_t size = given.accessed[place].size() / sizeof(double);
#pragma omp for schedule(static) reduction(+ : sums[:size])
  for (std::size_t edge = edges.begin; edge < edges.end; ++edge) {
    arrays.accessed[place] = std::as_writable_bytes(std::span(sums, size));
    evaluate_item<Loop, D>(arrays, edge);
  }
}

template <class Loop>
inline constexpr bool is_scalar = requires {
  requires Loop::scalar;
};

template <class Loop>
inline constexpr bool is_over_cells = requires {
  requires Loop::items == Items::cell_to_nodes;
};

template <class Loop, std::size_t D, std::size_t N>
struct RoutinesOf {
  using Number = std::conditional_t<is_scalar<Loop>, double, scatter::Pack>;

  template <class... Each>
  static auto job_for(Uses<Each...> /*accesses*/)
      -> scatter::detail::KernelJob<N, Number, Loop, typename Each::template Access<D>...>;
  using KernelJob = decltype(job_for(typename Loop::Accesses{}));

  static void with_job(const LoopArrays& arrays, Callback<const Job&> run) {
    Loop::Accesses::template with_accesses<D>(arrays, [&]<class... All>(const All&... accesses) {
      if constexpr (scatter::detail::fits<N, Number, Loop, All...>()) {
        const Loop kernel{};
        run(KernelJob(kernel, accesses...));
      }
    });
  }

  template <class Sum>
  [[gnu::flatten, gnu::noinline]] static void evaluate_apart(const LoopArrays& arrays,
                                                             std::size_t item, Sum sum) {
    evaluate_item<Loop, D, N>(arrays, item, sum);
  }

  /// Inlined into its loop, a kernel as large as the Jacobians' takes 1.2 times as long.
  template <class Sum>
  EDGEMETRICS_INLINE static void evaluate(const LoopArrays& arrays, std::size_t item, Sum sum) {
    if constexpr (KernelJob::widths.per_target >= 16) {
      // GCC's code for the copy that tests ownership takes 1.8 times as long, so only the items on
      // a border take that one.
      if constexpr (std::is_same_v<Sum, OwnedSum>) {
        const std::span<const Index> nodes(&arrays.items[item * N], N);
        if (std::ranges::all_of(nodes, [&](Index node) { return sum.owns(node); }))
          return evaluate_apart(arrays, item, PlainSum{});
      }
      evaluate_apart(arrays, item, sum);
    } else {
      evaluate_item<Loop, D, N>(arrays, item, sum);
    }
  }

  template <class Sum>
  [[gnu::flatten]] static void plain(const LoopArrays& given, Range items) {
    // No store to an output can then force the pointers to be read again.
    const LoopArrays arrays = given;
    for (std::size_t item = items.begin; item < items.end; ++item) evaluate(arrays, item, Sum{});
  }

  template <Textbook Way>
  [[gnu::flatten]] static void by_textbook(const LoopArrays& given, const Owners& owners,
                                           Range range) {
    const LoopArrays arrays = given;
    textbook_loop<Way>(owners, range,
                       [&](std::size_t item, const auto& sum) { evaluate(arrays, item, sum); });
  }

  static constexpr LoopRoutines table() {
    LoopRoutines routines{D, N, KernelJob::widths, with_job, plain<PlainSum>};
    if constexpr (requires { Loop::reducing; }) routines.reducing = Loop::reducing;
    if constexpr (requires { Loop::textbook; }) {
      [&]<std::size_t... Place>(std::index_sequence<Place...>) {
        ((routines.textbook[std::size_t(Loop::textbook[Place])] =
              by_textbook<Loop::textbook[Place]>),
         ...);
      }
      (std::make_index_sequence<Loop::textbook.size()>{});
    }
    if constexpr (requires { Loop::by_nodes; }) routines.by_nodes = Loop::by_nodes;
    return routines;
  }
};

}  // namespace EDGEMETRICS_PACK_SET

namespace {  // Each copy of a file gets its own.

template <template <std::size_t> class Loop, bool IsOwn>
class LoopAdder {
 public:
  explicit LoopAdder(const char* name) {
    static constexpr std::array routines{of_items<2, 2>(), of_items<2, 3>(), of_items<2, 4>(),
                                         of_items<3, 2>(), of_items<3, 4>(), of_items<3, 5>(),
                                         of_items<3, 6>(), of_items<3, 8>()};
    static constexpr LoopCode code = describe(routines);
    add_loop_code(name, code);
    if constexpr (IsOwn && is_portable_copy)
      add_own_loop(
          name, requires { Any::reference; });
  }

 private:
  using Any = Loop<3>;

  template <std::size_t D, std::size_t N>
  static constexpr LoopRoutines of_items() {
    if constexpr (requires { requires !Loop<D>::exists; } || is_over_cells<Any> == (N == 2)) {
      return {};
    } else {
      using Routines = RoutinesOf<Loop<D>, D, N>;
      LoopRoutines routines = Routines::table();
      if constexpr (IsOwn && is_portable_copy)
        routines.add_sizes = Routines::template plain<SizeSum>;
      return routines;
    }
  }

  static constexpr LoopCode describe(std::span<const LoopRoutines> routines) {
    LoopCode code{ThisSet::number, routines};
    if constexpr (is_portable_copy) {
      code.accesses = Any::Accesses::list;
      code.items = is_over_cells<Any> ? Items::cell_to_nodes : Items::edge_to_nodes;
      code.simd = !is_scalar<Any>;
      if constexpr (requires { Any::flops_per_item; }) code.flops_per_item = Any::flops_per_item;
      if constexpr (requires { Any::reference; }) code.reference = reference;
    }
    return code;
  }

  static void reference(const Problem& problem, const Arrays& arrays) {
    if constexpr (!requires { requires !Loop<2>::exists; }) {
      if (problem.mesh().dimension == 2) return Loop<2>::reference(problem, arrays);
    }
    if constexpr (!requires { requires !Loop<3>::exists; }) Loop<3>::reference(problem, arrays);
  }
};

/// A constant of this type adds a user's loop to the suite, under the name QUANTITY/ALGORITHM.
template <template <std::size_t> class Loop>
using AddLoop = LoopAdder<Loop, true>;

/// The same for a loop whose folder has a SolverQuantity of its own.
template <template <std::size_t> class Loop>
using AddLoopCode = LoopAdder<Loop, false>;

}  // namespace
}  // namespace edgemetrics
