#pragma once

#include <vector>

namespace edgemetrics {

/// Interpolates between the sorted values; 0.5 gives the median.
double quantile(std::vector<double> values, double share);

/// The two-sided p-value of the Mann-Whitney rank test: how often samples of one distribution
/// would be this far apart. It assumes nothing about the shape of timing noise.
double rank_test(const std::vector<double>& a, const std::vector<double>& b);

}  // namespace edgemetrics
