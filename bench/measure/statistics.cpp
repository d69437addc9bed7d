#include "bench/measure/statistics.hpp"

#include <algorithm>
#include <array>
#include <numbers>
#include <numeric>

namespace edgemetrics {
namespace {

constexpr std::size_t enough_for_quartiles = 8;

/// The ratio of their standard errors.
const double median_over_mean = std::sqrt(std::numbers::pi / 2);

/// Student's two-sided 95% point. Past the table, the first terms of its series in 1 / freedom.
double student_factor(double freedom) {
  constexpr std::array<double, 5> table{12.706, 4.303, 3.182, 2.776, 2.571};
  if (freedom < 6) return table.at(std::size_t(std::max(freedom, 1.0)) - 1);
  return 1.96 + 2.372 / freedom + 3.25 / (freedom * freedom);
}

/// How many independent rounds the series is worth, from how much each rank resembles the next.
double independent_rounds(const std::vector<double>& values) {
  const auto count = double(values.size());
  std::vector<double> sorted = values;
  std::sort(sorted.begin(), sorted.end());
  double squares = 0, products = 0, previous = 0;
  for (const double value : values) {
    const auto equal = std::equal_range(sorted.begin(), sorted.end(), value);
    const double rank =
        (double(equal.first - sorted.begin()) + double(equal.second - sorted.begin()) - count) / 2;
    squares += rank * rank;
    products += rank * previous;
    previous = rank;
  }
  if (squares == 0) return count;
  // A short series understates its own correlation.
  const double seen = products / squares;
  const double correlation = std::clamp(seen + (1 + 3 * seen) / count, 0.0, 0.95);
  return count * (1 - correlation) / (1 + correlation);
}

/// The sign test: the most values that may lie outside each end of a 95% interval of the median,
/// whatever their distribution.
std::size_t values_outside(std::size_t count) {
  const auto n = double(count);
  double chance = 0;  // that no more than `below` of them are below the median
  for (std::size_t below = 0;; ++below) {
    const auto k = double(below);
    chance += std::exp(std::lgamma(n + 1) - std::lgamma(k + 1) - std::lgamma(n - k + 1) -
                       n * std::numbers::ln2);
    if (chance > 0.025) return std::max<std::size_t>(below, 1) - 1;
  }
}

/// How far off a stalled round was says nothing about a slow change, so values are pulled in to one
/// interquartile range beyond the quartiles.
std::vector<double> without_extremes(std::vector<double> values) {
  if (values.size() < enough_for_quartiles) return values;
  const double low = quantile(values, 0.25), high = quantile(values, 0.75);
  for (double& value : values) value = std::clamp(value, low * (low / high), high * (high / low));
  return values;
}

/// Half the interval, in logarithms, from the medians of a few consecutive stretches. They differ
/// if the machine changed slowly, which the likeness of neighbours can miss.
double half_width_by_stretches(const std::vector<double>& values) {
  const std::size_t stretches = values.size() < enough_for_quartiles ? values.size() : 4;
  std::vector<double> medians(stretches);
  for (std::size_t i = 0; i < stretches; ++i) {
    medians[i] = std::log(quantile({values.data() + values.size() * i / stretches,
                                    values.data() + values.size() * (i + 1) / stretches},
                                   0.5));
  }
  // The median of one or two values is their mean, which varies less than a median does.
  const double for_a_median =
      values.size() > 2 && values.size() < 3 * stretches ? median_over_mean : 1;
  return student_factor(double(stretches - 1)) * for_a_median * deviation_of(medians) /
         std::sqrt(double(stretches));
}

}  // namespace

double quantile(std::vector<double> values, double share) {
  std::sort(values.begin(), values.end());
  const double position = share * double(values.size() - 1);
  const auto below = std::size_t(position);
  return std::lerp(values.at(below), values[std::min(below + 1, values.size() - 1)],
                   position - double(below));
}

double mean_of(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / double(values.size());
}

double deviation_of(const std::vector<double>& values) {
  const double mean = mean_of(values);
  double squares = 0;
  for (const double value : values) squares += (value - mean) * (value - mean);
  return std::sqrt(squares / std::max(double(values.size()) - 1, 1.0));
}

double sure_coverage(std::size_t rounds) { return std::min(0.95, 1 - std::pow(0.5, rounds - 1)); }

// The wider, on each side, of the interval by stretches and the sign test's. The sign test's alone
// gives the 95%, so everything else may only widen it.
Estimate median_of_rounds(const std::vector<double>& values) {
  const double median = quantile(values, 0.5);
  if (values.size() < 2) return {median};
  std::vector<double> sorted = values;
  std::sort(sorted.begin(), sorted.end());
  // Rounds that resemble their neighbours say less, and the median's rank varies more.
  const auto count = double(values.size());
  const double rounds = independent_rounds(values);
  const double further_ranks = count / 2 *
                               (student_factor(rounds - 1) / std::sqrt(rounds) -
                                student_factor(count - 1) / std::sqrt(count));
  const auto outside =
      std::size_t(std::max(double(values_outside(values.size())) - std::round(further_ranks), 0.0));
  const double factor = std::exp(half_width_by_stretches(without_extremes(values)));
  return {median, std::min(median / factor, sorted[outside]),
          std::max(median * factor, sorted[values.size() - 1 - outside])};
}

double robust_deviation(std::vector<double> values, double centre) {
  for (double& value : values) value = std::abs(value - centre);
  constexpr double deviations_per_median_distance = 1.483;
  return deviations_per_median_distance * quantile(values, 0.5);
}

double relative_error_of_median(const std::vector<double>& values) {
  std::vector<double> logarithms = values;
  for (double& value : logarithms) value = std::log(value);
  return median_over_mean * robust_deviation(logarithms, quantile(logarithms, 0.5)) /
         std::sqrt(std::max(independent_rounds(values), double(values.size()) / 2));
}

Estimate ratio_of_rounds(const std::vector<double>& above, const std::vector<double>& below) {
  std::vector<double> ratios(above.size());
  std::transform(above.begin(), above.end(), below.begin(), ratios.begin(), std::divides<>());
  return median_of_rounds(ratios);
}

}  // namespace edgemetrics
