#pragma once

#include <cmath>
#include <limits>
#include <string>
#include <vector>

#include "base/parallel.hpp"
#include "edgemetrics/errors.hpp"

namespace edgemetrics {

/// The worst entry of one comparison.
struct Check {
  std::string name;
  const char* entry_kind = "node";
  std::size_t entry = 0;
  double tolerance_used = 0;  // passes up to 1; infinite for NaN
  double relative_error = 0;  // against the local scale

  bool passed() const { return tolerance_used <= 1; }

  void note(std::size_t at, double error, double tolerance, double scale) {
    error = std::isnan(error) ? std::numeric_limits<double>::infinity() : std::abs(error);
    if (error == 0) return;
    if (error > relative_error * scale) relative_error = error / scale;
    if (error <= tolerance_used * tolerance) return;
    tolerance_used = error / tolerance;
    entry = at;
  }

  void merge(const Check& other) {
    relative_error = std::max(relative_error, other.relative_error);
    if (other.tolerance_used <= tolerance_used) return;
    tolerance_used = other.tolerance_used;
    entry = other.entry;
  }
};

/// A result is wrong, which gives the program's exit status 1.
class CheckFailed : public Error {
 public:
  using Error::Error;
};

/// Names the entry and how far off it is.
std::string describe(const Check& check);

/// Calls compare(i, check) for every entry, in parallel.
template <class Compare>
Check check_entries(Check check, std::size_t count, int threads, const Compare& compare) {
  std::vector<Check> parts(threads);
  run_parts(threads, threads, [&](int part) {
    Check mine;
    const Range range = share(count, part, threads);
    for (std::size_t i = range.begin; i < range.end; ++i) compare(i, mine);
    parts[part] = mine;
  });
  for (const Check& part : parts) check.merge(part);
  return check;
}

/// The check that used most of its tolerance, with the largest relative error of all.
inline Check worst_of(const std::vector<Check>& checks) {
  Check worst = checks.at(0);
  double relative_error = 0;
  for (const Check& check : checks) {
    if (check.tolerance_used > worst.tolerance_used) worst = check;
    relative_error = std::max(relative_error, check.relative_error);
  }
  worst.relative_error = relative_error;
  return worst;
}

}  // namespace edgemetrics
