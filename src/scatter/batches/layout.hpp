// Where the accesses of one call lie in a thread's scratch space.
//
// The kernel sees *columns*: one value of each of the 32 items. Its outputs are then transposed
// into a row per item, in the layout of gather's store, and from there they go to the nodes.
#pragma once

#include <cmath>

#include "base/array.hpp"
#include "edgemetrics/detail/scatter_access.hpp"
#include "edgemetrics/scatter.h"
#include "scatter/strategy_plan.hpp"

namespace edgemetrics {

using scatter::detail::Role;

inline constexpr std::size_t batch_items = EDGEMETRICS_BATCH;
inline constexpr std::size_t most_accesses = 32;
/// After each output lie this many columns that the kernel must leave alone (overrun.hpp).
inline constexpr std::size_t guard_columns = 4;

struct PlacedAccess {
  Role role;
  std::size_t width;
  double* values;
  std::size_t rows;  // that the kernel has for each item
  std::size_t first_column = 0;
  std::size_t in_row = 0;   // of an item's outputs; the scattered ones come first
  std::size_t in_copy = 0;  // of a node's scattered outputs

  std::size_t columns() const { return rows * width; }
  /// An output's value before the kernel runs.
  double neutral() const {
    return role == Role::min_into ? HUGE_VAL : role == Role::max_into ? -HUGE_VAL : 0.0;
  }
};

struct BatchLayout {
  std::size_t nodes_per_item = 0;
  std::array<PlacedAccess, most_accesses> placed{};
  std::size_t count = 0;
  std::size_t columns = 0;
  std::size_t row_width = 0;
  Widths widths;

  std::span<const PlacedAccess> accesses() const { return {placed.data(), count}; }

  /// Tells apart most calls with other roles or widths.
  std::size_t signature() const {
    std::size_t mixed = 0;
    for (const PlacedAccess& access : accesses())
      mixed = (mixed * 8 + std::size_t(access.role)) * 1021 + access.width;
    return mixed;
  }

  /// First come the rows, a destination for each node of each item, those nodes for two batches,
  /// and a sink for what is meant for other threads' nodes. They lie before the columns, out of the
  /// way of a kernel that overruns its arrays.
  std::size_t doubles_before_columns() const {
    constexpr std::size_t per_line = 8;
    return batch_items * (row_width + 2 * nodes_per_item) +
           (widths.per_target + per_line - 1) / per_line * per_line;
  }
  std::size_t scratch_doubles() const { return doubles_before_columns() + batch_items * columns; }
};

}  // namespace edgemetrics
