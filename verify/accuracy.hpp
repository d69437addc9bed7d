// The two studies of accuracy: the order of a steady manufactured solution, and each algorithm's
// rounding error as cells thin and move away from the origin.
#pragma once

#include <string>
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

/// On fully perturbed grids. Throws CheckFailed if an iteration does not converge.
std::vector<ConvergenceStep> study_convergence(int dimension, const std::vector<std::size_t>& sides,
                                               int threads);

struct RoundingCase {
  double aspect_ratio = 1;
  double distance = 0;   // from the origin, along every axis
  bool rotated = false;  // thin across an oblique plane instead of along an axis
};

struct RoundingError {
  std::string algorithm;  // QUANTITY/ALGORITHM
  double error;           // of the worst entry, relative to that entry
};

std::vector<RoundingCase> standard_rounding_cases();

/// On a perturbed cube:8 whose cells are 1e-2 long.
std::vector<RoundingError> measure_rounding(const RoundingCase& shape, int threads);

}  // namespace edgemetrics
