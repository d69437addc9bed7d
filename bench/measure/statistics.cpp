#include "bench/measure/statistics.hpp"

#include <algorithm>
#include <cmath>

namespace edgemetrics {

double quantile(std::vector<double> values, double share) {
  std::sort(values.begin(), values.end());
  const double position = share * double(values.size() - 1);
  const auto below = std::size_t(position);
  return std::lerp(values.at(below), values[std::min(below + 1, values.size() - 1)],
                   position - double(below));
}

double rank_test(const std::vector<double>& a, const std::vector<double>& b) {
  double wins = 0;
  for (const double x : a) {
    for (const double y : b) wins += x > y ? 1 : x == y ? 0.5 : 0;
  }
  const auto pairs = double(a.size() * b.size());
  const double deviation = std::sqrt(pairs * double(a.size() + b.size() + 1) / 12);
  // The normal approximation, with the usual correction for continuity.
  return std::erfc(std::max(0.0, std::abs(wins - pairs / 2) - 0.5) / deviation / std::sqrt(2.0));
}

}  // namespace edgemetrics
