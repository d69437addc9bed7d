#pragma once

#include "kernels/common/reference/node_sums.hpp"

namespace edgemetrics {

struct RoeScheme {
  bool reconstructs = false;
  bool entropy_fix = false;
};

/// Sums Roe's flux wave by wave, in long double.
NodeSums sum_roe_fluxes(const Problem& problem, RoeScheme scheme);

}  // namespace edgemetrics
