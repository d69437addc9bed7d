#pragma once

#include "kernels/common/problem.hpp"
#include "kernels/common/reference/check.hpp"

namespace edgemetrics {

/// Compares every entry with the normal of the explicit dual cells.
Check check_normals(const Problem& problem, const double* normals, bool forms_centroids);

/// Checks that the normals and the boundary's faces close every dual cell.
Check check_closure(const Problem& problem, const double* normals, bool forms_centroids);

}  // namespace edgemetrics
