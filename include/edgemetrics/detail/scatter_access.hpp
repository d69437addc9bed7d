// Not for direct use. An argument of a loop: an array, and how the kernel uses it.
#pragma once

#include <array>
#include <span>
#include <type_traits>

#include "edgemetrics/detail/scatter_engine.hpp"
#include "edgemetrics/detail/scatter_outputs.hpp"

namespace edgemetrics::scatter::detail {

enum class Role { at_nodes, per_item, flux_into, add_into, min_into, max_into, write_per_item };
inline constexpr std::array role_names{"at_nodes", "per_item", "flux_into",     "add_into",
                                       "min_into", "max_into", "write_per_item"};

constexpr bool is_written(Role role) { return role != Role::at_nodes && role != Role::per_item; }
constexpr bool is_per_node(Role role) {
  return role != Role::per_item && role != Role::write_per_item;
}
/// Whether it is combined with the nodes' rows.
constexpr bool is_scattered(Role role) { return is_written(role) && is_per_node(role); }
/// Whether the kernel has a row for each node of the item, and not just one.
constexpr bool is_by_corner(Role role) { return is_per_node(role) && role != Role::flux_into; }

template <Role R, std::size_t W>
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

  std::span<std::conditional_t<written, double, const double>> values;

  Argument argument() const { return {role_names[std::size_t(R)], W, per_node, written, values}; }
};

template <class Type>
inline constexpr bool is_access = false;
template <Role R, std::size_t W>
inline constexpr bool is_access<Access<R, W>> = true;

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
