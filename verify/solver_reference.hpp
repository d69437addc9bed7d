#pragma once

#include "kernels/formulas/fields.hpp"
#include "kernels/solver/solver_loop.hpp"
#include "mesh/topology.hpp"
#include "verify/check.hpp"

namespace edgemetrics {

/// One of a solver's loops in long double, sharing no code with its kernel or the strategies.
class SolverReference {
 public:
  SolverReference(SolverLoop loop, const MeshView& mesh, const Topology& topology,
                  const Inputs<>& in, int threads);

  Check compare(const double* rows, int threads) const;

 private:
  SolverLoop loop_;
  std::size_t row_width_;
  Array<double> values_;
  // Per node: the sizes of its terms, summed, and their number. Bounds are exact, and have none.
  Array<double> scales_;
  Array<Index> terms_;
};

}  // namespace edgemetrics
