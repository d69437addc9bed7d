// The order of accuracy of the upwind residual, from a steady manufactured solution.
#pragma once

#include <vector>

#include "mesh_gen/grid.hpp"

namespace edgemetrics {

struct ConvergenceStep {
  GridSpec grid;
  int iterations = 0;
  double mean_error = 0;  // weighted by dual volume
  double max_error = 0;
  double order = 0;  // of the mean error, from the previous grid; 0 on the first
};

/// Cells a side of the standard sequence, and the order that its last two grids must show.
std::vector<std::size_t> convergence_sides(int dimension);
double required_order(int dimension);

/// Solves on fully perturbed grids. Throws CheckFailed if an iteration does not converge.
std::vector<ConvergenceStep> study_convergence(int dimension, const std::vector<std::size_t>& sides,
                                               int threads);

}  // namespace edgemetrics
