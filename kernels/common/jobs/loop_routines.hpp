// What passes between a solver's loop, which is compiled for each instruction set
// (solver_loop.hpp), and the harness, which is compiled once (solver_quantity.hpp).
#pragma once

#include "edgemetrics/detail/scatter_access.hpp"
#include "kernels/common/arrays.hpp"
#include "kernels/common/items.hpp"
#include "kernels/common/jobs/textbook.hpp"
#include "scatter/strategy_plan.hpp"

namespace edgemetrics {

using scatter::detail::Role;

inline constexpr std::size_t most_loop_accesses = 12;

/// What one call works on, for the items of one shape.
struct LoopArrays {
  /// The arrays of the loop's accesses, in their order.
  std::array<std::span<std::byte>, most_loop_accesses> accessed{};
  const Index* items = nullptr;
  const scatter::Slots* slots = nullptr;
  /// A loop by hand finds here what its kernel does not access.
  const Arrays* all = nullptr;
};

/// See Neighbours.
struct NeighbourLists {
  const std::size_t* first;
  const Index *edges, *nodes;
};

/// The ways to run a loop in one dimension, on items of one size. Those that it lacks are null.
struct LoopRoutines {
  std::size_t dimension = 0;
  std::size_t nodes_per_item = 0;
  Widths widths{};
  /// Makes the job that <edgemetrics/scatter.hpp> makes, and hands it to `run`.
  void (*with_job)(const LoopArrays&, Callback<const Job&> run) = nullptr;
  void (*plain)(const LoopArrays&, Range items) = nullptr;
  /// Adds the size of each value to its target, or stores it there. Only the portable copy has it.
  void (*add_sizes)(const LoopArrays&, Range items) = nullptr;
  /// Every thread of a team calls this, with space for a copy of the output on its stack.
  void (*reducing)(const LoopArrays&, Range items) = nullptr;
  /// Every thread of a team calls one of these, as it would textbook_loop().
  std::array<void (*)(const LoopArrays&, const Owners&, Range), 3> textbook{};
  /// Computes the whole result at these nodes, with no pass before or after.
  void (*by_nodes)(const LoopArrays&, const NeighbourLists&, Range nodes) = nullptr;
};

struct LoopAccess {
  Role role;
  const Field* field;
};

/// One copy of a loop.
struct LoopCode {
  int instruction_set;  // its number in base/instruction_set.hpp
  std::span<const LoopRoutines> routines;
  // Only the portable copy has the rest.
  std::span<const LoopAccess> accesses{};
  Items items = Items::edge_to_nodes;
  bool simd = true;
  void (*reference)(const Problem&, const Arrays&) = nullptr;
  double flops_per_item = 0;  // 0 if they are not known
};

/// The name is QUANTITY/ALGORITHM, and the code must be a constant.
void add_loop_code(const char* name, const LoopCode& code);

/// Adds a quantity for the loop of this name, with the variants and checks of a user's own.
void add_own_loop(const char* name, bool has_reference);

}  // namespace edgemetrics
