#pragma once

#include "kernels/formulas/fields.hpp"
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

}  // namespace edgemetrics
