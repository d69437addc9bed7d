#pragma once

#include "kernels/common/reference/node_sums.hpp"

namespace edgemetrics {

/// Sums Roe's flux wave by wave, in long double.
NodeSums sum_roe_fluxes(const Problem& problem, bool reconstructs);

}  // namespace edgemetrics
