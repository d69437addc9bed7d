// Each algorithm's rounding error, as cells thin and move away from the origin.
#pragma once

#include <string>
#include <vector>

namespace edgemetrics {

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

/// Measures on a perturbed cube:8 whose cells are 1e-2 long.
std::vector<RoundingError> measure_rounding(const RoundingCase& shape, int threads);

}  // namespace edgemetrics
