// A solver's loops, for each instruction set: the public header takes its width from the compiler's
// flags, and a baseline gets the same flags.
#pragma once

#include "base/instruction_set.hpp"
#include "kernels/solver/solver_loop.hpp"

namespace edgemetrics {

namespace scatter {
template <std::size_t N>
class Loop;
}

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
};

/// A call is `start`, one of the three edge loops, and `finish`.
struct SolverRoutines {
  void (*start)(const SolverArrays&, detail::Range nodes);
  void (*through_header)(const SolverArrays&, const scatter::Loop<2>&);
  void (*plain)(const SolverArrays&);
  /// For every thread of a team to call, with room for a copy of the output on its stack.
  void (*reducing)(const SolverArrays&);
  void (*finish)(const SolverArrays&, detail::Range nodes);  // may be null
};

SolverRoutines solver_routines(AsCompiled set, SolverLoop loop, int dimension);
#ifdef EDGEMETRICS_AVX2
SolverRoutines solver_routines(WithAvx2 set, SolverLoop loop, int dimension);
SolverRoutines solver_routines(WithAvx512 set, SolverLoop loop, int dimension);
#endif

}  // namespace edgemetrics
