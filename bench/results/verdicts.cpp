#include "bench/results/verdicts.hpp"

#include <map>
#include <numbers>

namespace edgemetrics {
namespace {

// All changes here are logarithms of after over before.

/// The least standard deviation of a net change between two runs of one program: each process gets
/// other pages, and a busy host slows some loops more than others. Without rounds, the machine's
/// drift comes on top.
constexpr double least_deviation_in_rounds = 0.045;
constexpr double least_deviation_in_sequence = 0.07;
/// The share of comparisons of equal programs in which some row may be called slower or faster.
constexpr double false_alarm_share = 0.02;
/// How much further than the calibration loops the machine is believed to move the variants.
constexpr double calibration_slack = 0.2;
/// A change of this size is not called noise, even if noise could explain it.
constexpr double alarming_change = 0.2;

/// Returns the deviations that chance passes that rarely in any of so many rows (Bonferroni).
double significant_deviations(std::size_t rows) {
  double too_few = 0, enough = 10;
  while (enough - too_few > 1e-6) {
    const double middle = (too_few + enough) / 2;
    const double chance = std::erfc(middle / std::numbers::sqrt2);
    (chance * double(rows) > false_alarm_share ? too_few : enough) = middle;
  }
  return enough;
}

struct Level {
  double log_time;
  double deviation;
};

/// Returns each row's level in one file. In rounds, what a round did to most rows is divided out
/// first.
std::vector<Level> levels_of(std::vector<std::vector<double>> rows, bool in_rounds) {
  const std::size_t rounds = rows.front().size();
  const auto whole = [&](const std::vector<double>& row) { return row.size() == rounds; };
  if (in_rounds && rows.size() >= 3 && std::all_of(rows.begin(), rows.end(), whole)) {
    std::vector<double> usual(rows.size());
    std::transform(rows.begin(), rows.end(), usual.begin(),
                   [](const std::vector<double>& row) { return quantile(row, 0.5); });
    for (std::size_t round = 0; round < rounds; ++round) {
      std::vector<double> paces(rows.size());
      for (std::size_t i = 0; i < rows.size(); ++i) paces[i] = rows[i][round] / usual[i];
      const double pace = quantile(paces, 0.5);
      for (std::vector<double>& row : rows) row[round] /= pace;
    }
  }
  std::vector<Level> levels;
  levels.reserve(rows.size());
  for (const std::vector<double>& row : rows)
    levels.push_back({std::log(quantile(row, 0.5)), relative_error_of_median(row)});
  return levels;
}

/// The change that a row shares with most. A busy host slows a team and a lone thread differently,
/// so only variants at the row's own thread count are heard, if there are enough of them.
double common_change(const Cohort& cohort, const std::vector<double>& changes, int threads,
                     const std::vector<double>& calibrations) {
  std::map<std::string, std::vector<double>> all, same_team;
  for (std::size_t i = 0; i < changes.size(); ++i) {
    all[cohort.rows[i].variant].push_back(changes[i]);
    if (cohort.rows[i].threads == threads) same_team[cohort.rows[i].variant].push_back(changes[i]);
  }
  const bool enough = same_team.size() >= 3;
  std::vector<double> witnesses = enough && threads > 1 ? std::vector<double>() : calibrations;
  for (const auto& entry : enough ? same_team : all)
    witnesses.push_back(quantile(entry.second, 0.5));
  return quantile(witnesses, 0.5);
}

}  // namespace

std::vector<Change> judge(const Cohort& cohort, double threshold, std::size_t compared_rows) {
  std::vector<std::vector<double>> before_ms, after_ms;
  for (const TimedTwice& row : cohort.rows) {
    before_ms.push_back(row.before_ms);
    after_ms.push_back(row.after_ms);
  }
  const std::vector<Level> before = levels_of(before_ms, cohort.before_in_rounds);
  const std::vector<Level> after = levels_of(after_ms, cohort.after_in_rounds);
  std::vector<double> changes(before.size());
  for (std::size_t i = 0; i < changes.size(); ++i)
    changes[i] = after[i].log_time - before[i].log_time;

  std::vector<double> calibrations;
  for (const double ratio : cohort.calibrations) {
    if (ratio > 0 && std::isfinite(ratio)) calibrations.push_back(std::log(ratio));
  }
  if (calibrations.empty()) calibrations.push_back(0);
  const double least_shift = quantile(calibrations, 0), most_shift = quantile(calibrations, 1);
  std::vector<double> common(changes.size()), uncommon(changes.size());
  for (std::size_t i = 0; i < changes.size(); ++i) {
    common[i] = common_change(cohort, changes, cohort.rows[i].threads, calibrations);
    uncommon[i] = changes[i] - common[i];
  }
  // Enough rows show the noise by their own scatter, which a few real changes do not move.
  const double scatter = changes.size() < 6 ? 0 : robust_deviation(uncommon, 0);
  const double between_runs = cohort.before_in_rounds && cohort.after_in_rounds
                                  ? least_deviation_in_rounds
                                  : least_deviation_in_sequence;

  std::vector<Change> judged;
  for (std::size_t i = 0; i < changes.size(); ++i) {
    const TimedTwice& row = cohort.rows[i];
    if (row.name.empty()) continue;
    const double deviation =
        std::max(scatter, std::hypot(before[i].deviation, after[i].deviation, between_runs));
    const double noise = significant_deviations(compared_rows) * deviation;
    const double net = changes[i] - std::clamp(common[i], least_shift - calibration_slack,
                                               most_shift + calibration_slack);
    const auto counts = [&](double change) { return std::abs(std::expm1(change)) > threshold; };
    const auto is_real = [&](double change) { return counts(change) && std::abs(change) > noise; };
    const bool has_few_rounds =
        std::min(row.before_ms.size(), row.after_ms.size()) < std::size_t{least_useful_rounds};
    // It may be the program or the machine, if the calibration loops did not move along.
    const bool moved_with_all =
        is_real(changes[i] - std::clamp(common[i], least_shift, most_shift));
    Verdict verdict = Verdict::same;
    if (is_real(net) && !has_few_rounds) {
      verdict = net > 0 ? Verdict::slower : Verdict::faster;
    } else if (moved_with_all ||
               (counts(net) && (has_few_rounds || std::abs(net) > alarming_change))) {
      verdict = Verdict::unclear;
    }
    judged.push_back({row.name, quantile(row.before_ms, 0.5) / 1e3,
                      quantile(row.after_ms, 0.5) / 1e3, std::expm1(net),
                      std::expm1(std::copysign(noise, net)), verdict});
  }
  return judged;
}

}  // namespace edgemetrics
