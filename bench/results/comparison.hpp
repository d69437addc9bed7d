#pragma once

#include "bench/results/results_file.hpp"

namespace edgemetrics {

enum class Verdict { same, faster, slower, too_few_runs };

struct Change {
  std::string name;
  double seconds_before;
  double seconds_after;
  double p_value;
  Verdict verdict;
};

struct Comparison {
  std::vector<std::string> warnings;
  std::vector<Change> changes;
  std::vector<std::string> only_before;
  std::vector<std::string> only_after;
};

/// A change is real if the medians differ by more than `threshold` (a share) and by more than the
/// two spreads together, and a rank test on the repetitions gives p < 0.05. That takes at least
/// four repetitions a side.
Comparison compare_results(const Json& before, const Json& after, double threshold);

}  // namespace edgemetrics
