// The references for the loops over edges.
#pragma once

#include "kernels/formulas/fields.hpp"
#include "kernels/solver/solver_loop.hpp"
#include "mesh/topology.hpp"
#include "verify/check.hpp"
#include "verify/tolerances.hpp"

namespace edgemetrics {

/// The residual gathered node by node in long double, with a running bound on what rounding in
/// double, and rounding of the metrics, can do to it.
struct ResidualReference {
  Array<double> values;
  Array<double> tolerances;
  Array<double> scales;

  ResidualReference(const MeshView& mesh, const Topology& topology,
                    const Tolerances& metric_tolerances, const Inputs<>& in, int threads);

  Check compare(const double* residual, int threads) const;

  /// For a flow that the scheme should hold exactly: compares with zero, not with `values`.
  Check compare_with_zero(const std::string& name, const double* residual, int threads) const;
};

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
