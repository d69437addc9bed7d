#pragma once

#include "kernels/common/reference/check.hpp"
#include "kernels/residual/advection.hpp"

namespace edgemetrics {

/// The upwind residual, gathered node by node in long double. It keeps a running bound on what
/// rounding in double, and rounding of the metrics, can do to it.
struct UpwindReference {
  Array<double> values;
  Array<double> tolerances;
  Array<double> scales;

  UpwindReference(const Problem& problem, const Advection& flow);
  explicit UpwindReference(const Problem& problem)
      : UpwindReference(problem, problem.get<Advection>()) {}

  Check compare(const double* residual, int threads) const;

  /// For a flow that the scheme should hold exactly, this compares with zero and not with `values`.
  Check compare_with_zero(const std::string& name, const double* residual, int threads) const;
};

}  // namespace edgemetrics
