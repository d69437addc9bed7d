// CMakeLists.txt gives this file its flags.
#include "kernels/solver/routines.hpp"

#ifdef EDGEMETRICS_AVX512
#include "kernels/solver/edge_loops.hpp"

namespace edgemetrics {

SolverRoutines solver_routines(WithAvx512 /*set*/, SolverLoop loop, int dimension) {
  return dimension == 2 ? routines_in<2>(loop) : routines_in<3>(loop);
}

}  // namespace edgemetrics
#endif
