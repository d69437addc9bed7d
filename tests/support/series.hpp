// Seeded series that behave like the times of a noisy machine.
#pragma once

#include <cmath>
#include <numbers>
#include <vector>

#include "base/random.hpp"

namespace edgemetrics::test {

class Noise {
 public:
  explicit Noise(std::uint64_t seed) : seed_(random_bits(seed, 0)) {}

  double uniform() { return (random_signed_unit(seed_, drawn_++) + 1) / 2; }
  double normal() {
    const double radius = std::sqrt(-2 * std::log(1 - uniform()));
    return radius * std::cos(2 * std::numbers::pi * uniform());
  }

  /// Factors whose median is 1. `memory` is the correlation of neighbouring logarithms.
  std::vector<double> factors(std::size_t count, double deviation, double memory = 0) {
    std::vector<double> values(count);
    double state = normal();
    for (double& value : values) {
      value = std::exp(deviation * state);
      state = memory * state + std::sqrt(1 - memory * memory) * normal();
    }
    return values;
  }

  /// Factors of 1, of which about one in ten is a stall of up to three times.
  std::vector<double> stalls(std::size_t count) {
    std::vector<double> values(count);
    for (double& value : values) value = uniform() < 0.1 ? 1 + 2 * uniform() : 1;
    return values;
  }

 private:
  std::uint64_t seed_;
  std::uint64_t drawn_ = 0;
};

inline std::vector<double> product(double scale, const std::vector<std::vector<double>>& factors) {
  std::vector<double> values(factors.front().size(), scale);
  for (const std::vector<double>& series : factors) {
    for (std::size_t i = 0; i < values.size(); ++i) values[i] *= series[i];
  }
  return values;
}

}  // namespace edgemetrics::test
