// Not for direct use. An argument of a loop: an array, and how the kernel uses it.
#pragma once

#include <array>
#include <span>
#include <type_traits>

#include "edgemetrics/detail/scatter_engine.hpp"
#include "edgemetrics/detail/scatter_outputs.hpp"

namespace edgemetrics::scatter::detail {

enum class Role {
  at_nodes,
  per_item,
  flux_into,
  add_into,
  min_into,
  max_into,
  write_per_item,
  write_at
};
inline constexpr std::array role_names{"at_nodes", "per_item", "flux_into",      "add_into",
                                       "min_into", "max_into", "write_per_item", "write_at"};

constexpr bool is_written(Role role) { return role != Role::at_nodes && role != Role::per_item; }
constexpr bool is_per_node(Role role) {
  return role != Role::per_item && role != Role::write_per_item && role != Role::write_at;
}
/// Whether it is combined with the nodes' rows.
constexpr bool is_scattered(Role role) { return is_written(role) && is_per_node(role); }
/// Whether the kernel has a row for each node of the item, and not just one.
constexpr bool is_by_corner(Role role) {
  return role == Role::write_at || (is_per_node(role) && role != Role::flux_into);
}

template <Role R, std::size_t W, class Element = double>
struct Access {
  static_assert(W > 0, "a row holds at least one value");

  static constexpr Role role = R;
  static constexpr std::size_t width = W;
  static constexpr bool written = is_written(R), per_node = is_per_node(R),
                        scattered = is_scattered(R), by_corner = is_by_corner(R);

  template <class T, std::size_t N>
  using Value = std::conditional_t<by_corner, std::array<std::array<T, W>, N>, std::array<T, W>>;
  template <class T, std::size_t N>
  using Parameter = std::conditional_t<written, Value<T, N>&, const Value<T, N>&>;

  /// The rows that an item of so many nodes yields.
  static constexpr std::size_t rows(std::size_t nodes) {
    return !written ? 0 : by_corner ? nodes : 1;
  }

  std::span<std::conditional_t<written, Element, const Element>> values;
  const Slots* slots = nullptr;

  /// Returns an item's row, for an access that is not per node.
  template <std::size_t N>
  auto* row_for(std::size_t item, std::size_t corner) const {
    return values.data() + (R == Role::write_at ? slots->numbers()[item * N + corner] : item) * W;
  }

  Operand operand() const {
    const RowsFor rows_for = per_node              ? RowsFor::nodes
                             : R == Role::write_at ? RowsFor::slots
                                                   : RowsFor::items;
    return {role_names[std::size_t(R)],
            W,
            rows_for,
            written,
            std::as_bytes(values),
            sizeof(Element),
            slots};
  }
};

template <class Element>
struct RowOf {
  using Value = Element;
  static constexpr std::size_t size = 0;
};
template <class Element, std::size_t Size>
struct RowOf<std::array<Element, Size>> {
  using Value = Element;
  static constexpr std::size_t size = Size;
};

/// What the plain form of an access does not take: all but contiguous doubles.
template <class Values, Role R>
concept OtherThanDoubles =
    !std::is_convertible_v<Values,
                           std::span<std::conditional_t<is_written(R), double, const double>>>;

/// Wraps a container of another type, or of rows. A wrong one gives one compile error that says
/// why.
template <Role R, std::size_t W, class Values>
auto access_to(Values&& values, const Slots* slots = nullptr) {
  if constexpr (requires { std::span(std::data(values), std::size(values)); }) {
    using Given = std::remove_pointer_t<decltype(std::data(values))>;
    using Row = RowOf<std::remove_const_t<Given>>;
    using Element = typename Row::Value;
    constexpr bool takes_type = std::is_same_v<Element, double> ||
                                (std::is_same_v<Element, float> && !is_scattered(R)) ||
                                (std::is_same_v<Element, std::int32_t> && !is_written(R));
    static_assert(takes_type || is_written(R),
                  "an input holds double, float or std::int32_t; copy it to one of those");
    static_assert(takes_type || !is_scattered(R),
                  "what is combined at the nodes must be double; only write_at and write_per_item "
                  "may store float");
    static_assert(takes_type || !is_written(R) || is_scattered(R),
                  "write_at and write_per_item store double or float");
    constexpr bool takes_rows = Row::size == 0 || Row::size == W;
    static_assert(takes_rows,
                  "the rows of this container are not std::array<T, W>; give their size as W");
    constexpr bool may_write =
        !is_written(R) || (!std::is_const_v<Given> && (std::is_lvalue_reference_v<Values> ||
                                                       std::ranges::enable_borrowed_range<Values>));
    static_assert(
        may_write,
        "an output must not be const or a temporary; pass the array that is to be written");
    if constexpr (takes_type && takes_rows && may_write) {
      using Stored = std::conditional_t<is_written(R), Element, const Element>;
      return Access<R, W, Element>{{reinterpret_cast<Stored*>(std::data(values)),
                                    std::size(values) * (Row::size == 0 ? 1 : W)},
                                   slots};
    } else {
      return Access<R, W>{};
    }
  } else {
    static_assert(
        sizeof(Values) == 0,
        "give a contiguous container, or a pointer with its count as std::span(pointer, count)");
    return Access<R, W>{};
  }
}

template <class Type>
inline constexpr bool is_access = false;
template <Role R, std::size_t W, class Element>
inline constexpr bool is_access<Access<R, W, Element>> = true;

/// Whether a call of run() is well formed. If not, it gives one compile error that says why.
template <std::size_t N, class T, class Kernel, class... Accesses>
constexpr bool fits() {
  constexpr bool wrapped = (... && is_access<Accesses>);
  static_assert(wrapped, "wrap each array in an access, such as at_nodes<W>(array)");
  if constexpr (wrapped) {
    constexpr bool writes = (... || Accesses::written);
    static_assert(writes, "a loop needs an output, such as add_into<W>(array)");
    constexpr bool two_ends = N == 2 || (... && (Accesses::role != Role::flux_into));
    static_assert(two_ends, "flux_into needs items of two nodes; use add_into");
    constexpr bool callable =
        std::is_invocable_v<const Kernel&, typename Accesses::template Parameter<T, N>...>;
    static_assert(callable,
                  "the kernel needs a parameter per access: const auto& for an input, auto& for "
                  "an output. It must not be mutable. For rows of double, use run_scalar");
    if constexpr (writes && two_ends && callable) {
      constexpr bool by_reference =
          !copies_an_output<Kernel, typename Accesses::template Parameter<T, N>...>(
              std::index_sequence_for<Accesses...>{});
      static_assert(by_reference,
                    "the kernel takes an output by value or as const, so its results "
                    "would be lost: take it by reference, as auto&");
      return by_reference;
    }
  }
  return false;
}

}  // namespace edgemetrics::scatter::detail
