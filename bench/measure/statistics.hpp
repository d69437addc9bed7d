// Estimates from series with one value per round.
#pragma once

#include <cmath>
#include <limits>
#include <vector>

namespace edgemetrics {

inline constexpr double unknown = std::numeric_limits<double>::quiet_NaN();

/// A median and its 95% interval. One round gives no interval: its ends are then unknown, and every
/// comparison with them is false.
struct Estimate {
  double value = unknown;
  double low = unknown;
  double high = unknown;

  bool known() const { return !std::isnan(value); }
  bool is_below(const Estimate& other) const { return high < other.low; }
};

inline constexpr Estimate exactly_one{1, 1, 1};

/// Interpolates between the sorted values; 0.5 gives the median.
double quantile(std::vector<double> values, double share);

double mean_of(const std::vector<double>& values);
/// Returns the standard deviation of a sample, which is 0 for one value.
double deviation_of(const std::vector<double>& values);

/// The values are positive, and in the order of their rounds. Neighbouring rounds may be alike.
Estimate median_of_rounds(const std::vector<double>& values);

/// The least share of its intervals that hold the truth, on independent rounds of any distribution.
/// Under six rounds not even the whole range reaches 95%.
double sure_coverage(std::size_t rounds);

/// The standard error of that median's logarithm. Unlike the interval it leaves out slow changes,
/// which a comparison counts as noise between runs.
double relative_error_of_median(const std::vector<double>& values);

/// A standard deviation that outliers do not move, from the distances to `centre`.
double robust_deviation(std::vector<double> values, double centre);

/// The median of the ratios within rounds.
Estimate ratio_of_rounds(const std::vector<double>& above, const std::vector<double>& below);

}  // namespace edgemetrics
