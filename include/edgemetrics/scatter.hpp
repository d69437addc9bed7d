// A solver's own loops over edges, faces or cells, with SIMD across items and a choice of
// strategies for the threads:
//
//   namespace sc = edgemetrics::scatter;
//   const sc::Loop<2> edges(node_count, plan.edges());
//   edges.run([](const auto& q, const auto& n, auto& flux) { roe(q[0], q[1], n, flux); },
//             sc::at_nodes<5>(state), sc::per_item<3>(normals), sc::flux_into<5>(residual));
#pragma once

#include <array>
#include <span>

// This comes first, since the others need what it checks.
#include "edgemetrics/detail/standard.hpp"

#include "edgemetrics/detail/scatter_kernel_job.hpp"
#include "edgemetrics/scatter_options.hpp"
#include "edgemetrics/scatter_schedule.hpp"

namespace edgemetrics::scatter {

// An access wraps an array in rows of W doubles, and gives the kernel one argument. Below, a Row is
// std::array<T, W>, and Rows is std::array<Row, N>, with one for each node of the item.
//
// The second form of each takes a container of std::array<double, W>, or of another type: inputs
// may be float or std::int32_t, and write_per_item and write_at may store float.

/// const Rows&: the rows of the item's nodes.
template <std::size_t W>
auto at_nodes(std::span<const double> values) {
  return detail::Access<detail::Role::at_nodes, W>{values};
}
template <std::size_t W, detail::OtherThanDoubles<detail::Role::at_nodes> Values>
auto at_nodes(Values&& values) {
  return detail::access_to<detail::Role::at_nodes, W>(std::forward<Values>(values));
}

/// const Row&: the item's own row, in your order of the items.
template <std::size_t W>
auto per_item(std::span<const double> values) {
  return detail::Access<detail::Role::per_item, W>{values};
}
template <std::size_t W, detail::OtherThanDoubles<detail::Role::per_item> Values>
auto per_item(Values&& values) {
  return detail::access_to<detail::Role::per_item, W>(std::forward<Values>(values));
}

/// Row&: added to an edge's first node and taken from its second.
template <std::size_t W>
auto flux_into(std::span<double> values) {
  return detail::Access<detail::Role::flux_into, W>{values};
}
template <std::size_t W, detail::OtherThanDoubles<detail::Role::flux_into> Values>
auto flux_into(Values&& values) {
  return detail::access_to<detail::Role::flux_into, W>(std::forward<Values>(values));
}

/// Rows&: added to the nodes' rows.
template <std::size_t W>
auto add_into(std::span<double> values) {
  return detail::Access<detail::Role::add_into, W>{values};
}
template <std::size_t W, detail::OtherThanDoubles<detail::Role::add_into> Values>
auto add_into(Values&& values) {
  return detail::access_to<detail::Role::add_into, W>(std::forward<Values>(values));
}

/// Rows&: each value replaces a larger one in its node's row.
template <std::size_t W>
auto min_into(std::span<double> values) {
  return detail::Access<detail::Role::min_into, W>{values};
}
template <std::size_t W, detail::OtherThanDoubles<detail::Role::min_into> Values>
auto min_into(Values&& values) {
  return detail::access_to<detail::Role::min_into, W>(std::forward<Values>(values));
}

/// Rows&: each value replaces a smaller one in its node's row.
template <std::size_t W>
auto max_into(std::span<double> values) {
  return detail::Access<detail::Role::max_into, W>{values};
}
template <std::size_t W, detail::OtherThanDoubles<detail::Role::max_into> Values>
auto max_into(Values&& values) {
  return detail::access_to<detail::Role::max_into, W>(std::forward<Values>(values));
}

/// Row&: stored in the item's own row.
template <std::size_t W>
auto write_per_item(std::span<double> values) {
  return detail::Access<detail::Role::write_per_item, W>{values};
}
template <std::size_t W, detail::OtherThanDoubles<detail::Role::write_per_item> Values>
auto write_per_item(Values&& values) {
  return detail::access_to<detail::Role::write_per_item, W>(std::forward<Values>(values));
}

/// Rows&: each is stored in the row that its slot names. The slots must outlive the call of run().
template <std::size_t W>
auto write_at(std::span<double> values, const Slots& slots) {
  return detail::Access<detail::Role::write_at, W>{values, &slots};
}
template <std::size_t W, detail::OtherThanDoubles<detail::Role::write_at> Values>
auto write_at(Values&& values, const Slots& slots) {
  return detail::access_to<detail::Role::write_at, W>(std::forward<Values>(values), &slots);
}

/// A loop over items of N nodes each. Build it once, and run any number of kernels on it.
///
/// Several threads may call run() on one loop. Calls that start a team, or use the loop's scratch
/// space, then take turns.
template <std::size_t N>
class Loop {
  static_assert(N > 0, "an item has at least one node");

 public:
  /// Copies the items, which are rows of N node numbers; an item may repeat a node. Throws
  /// InvalidArgument, TooLarge, or InvalidMesh for a number out of range.
  Loop(std::size_t node_count, Indices items, const Options& options = {})
      : engine_(node_count, items, N, options) {}

  /// The one in use, which is never `automatic` or `fastest`. Under `fastest`, that of the last
  /// run.
  Strategy strategy() const { return engine_.strategy(); }
  std::size_t item_count() const { return engine_.item_count(); }

  /// Calls the kernel with an argument per access, on packs of items: T is a Pack. Each output
  /// starts at a value that changes nothing at the nodes, or at 0 if it is stored. The kernel must
  /// have no other effect, since it may run twice for an item.
  ///
  /// Nothing is cleared first, and a repeated call allocates nothing. Throws InvalidArgument for a
  /// wrong size, or an output that overlaps another array. An exception from the kernel is passed
  /// on, and leaves the outputs partly updated.
  template <class Kernel, class... Accesses, class T = Pack>
  void run(const Kernel& kernel, const Accesses&... accesses) const {
    run_on<T, T>(kernel, accesses...);
  }

  /// Does the same an item at a time, so T is double. It serves a kernel that needs a branch or a
  /// table.
  template <class Kernel, class... Accesses, class ThisBuild = Pack>
  void run_scalar(const Kernel& kernel, const Accesses&... accesses) const {
    run_on<double, ThisBuild>(kernel, accesses...);
  }

 private:
  friend struct detail::Inspector;

  /// ThisBuild keeps apart the copies in files with different compiler flags.
  template <class T, class ThisBuild, class Kernel, class... Accesses>
  void run_on(const Kernel& kernel, const Accesses&... accesses) const {
    if constexpr (detail::fits<N, T, Kernel, Accesses...>()) {
      const detail::KernelJob<N, T, Kernel, Accesses...> job(kernel, accesses...);
      const std::array<detail::Operand, sizeof...(Accesses)> operands{accesses.operand()...};
      engine_.run(job, job.widths, std::span<const detail::Operand>(operands));
    }
  }

  detail::Engine engine_;
};

}  // namespace edgemetrics::scatter
