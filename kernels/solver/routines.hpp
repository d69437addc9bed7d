// A solver's loops, for each instruction set: the public header takes its width from the compiler's
// flags, and a baseline gets the same flags.
#pragma once

#include "base/instruction_set.hpp"
#include "kernels/solver/solver_loop.hpp"

namespace edgemetrics {

namespace scatter {
template <std::size_t N>
class Loop;
class Slots;
}  // namespace scatter

struct SolverArrays {
  std::size_t node_count;
  std::size_t edge_count;
  const std::uint32_t* edges;
  const double* points;
  const double* normals;
  const double* volumes;
  const double* state;
  const double* gradients;
  double* out;
  // For the Jacobians.
  float* matrix;
  const std::uint32_t* slot_numbers = nullptr;
  const scatter::Slots* slots = nullptr;
};

/// See Neighbours.
struct NeighbourLists {
  const std::size_t* first;
  const std::uint32_t *edges, *nodes;
};

/// A call is `start`, one of the edge loops, and `finish`; or else `by_nodes` alone. Those that a
/// loop lacks are null.
struct SolverRoutines {
  void (*start)(const SolverArrays&, detail::Range nodes) = nullptr;
  void (*finish)(const SolverArrays&, detail::Range nodes) = nullptr;
  void (*through_header)(const SolverArrays&, const scatter::Loop<2>&) = nullptr;
  void (*plain)(const SolverArrays&) = nullptr;
  /// For every thread of a team to call, with room for a copy of the output on its stack.
  void (*reducing)(const SolverArrays&) = nullptr;
  /// Of the edges, it writes only to these nodes.
  void (*for_owner)(const SolverArrays&, std::span<const std::uint32_t> edges,
                    detail::Range nodes) = nullptr;
  void (*by_nodes)(const SolverArrays&, const NeighbourLists&, detail::Range nodes) = nullptr;
};

SolverRoutines solver_routines(AsCompiled set, SolverLoop loop, int dimension);
#ifdef EDGEMETRICS_AVX2
SolverRoutines solver_routines(WithAvx2 set, SolverLoop loop, int dimension);
SolverRoutines solver_routines(WithAvx512 set, SolverLoop loop, int dimension);
#endif

}  // namespace edgemetrics
