#pragma once

#include "kernels/common/problem.hpp"
#include "kernels/common/reference/check.hpp"

namespace edgemetrics {

/// Compares every entry with the volume of the explicit dual cell.
Check check_volumes(const Problem& problem, const double* volumes);

/// Compares their sum with the volume that the boundary encloses.
Check check_total_volume(const Problem& problem, const double* volumes);

}  // namespace edgemetrics
