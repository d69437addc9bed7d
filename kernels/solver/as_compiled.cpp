#include "kernels/solver/edge_loops.hpp"

namespace edgemetrics {

SolverRoutines solver_routines(AsCompiled /*set*/, SolverLoop loop, int dimension) {
  return dimension == 2 ? routines_in<2>(loop) : routines_in<3>(loop);
}

}  // namespace edgemetrics
