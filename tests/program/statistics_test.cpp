#include <gmock/gmock.h>

#include "bench/measure/statistics.hpp"
#include "bench/results/verdicts.hpp"
#include "support/series.hpp"

namespace edgemetrics::test {
namespace {

TEST(Statistics, Quantiles) {
  EXPECT_EQ(quantile({4, 1, 3, 2}, 0.5), 2.5);
  EXPECT_EQ(quantile({7}, 0.75), 7);
}

TEST(Statistics, ARatioIsTakenWithinRounds) {
  // The ratio of the medians is 1.5.
  EXPECT_EQ(ratio_of_rounds({2, 6, 20, 4, 10}, {1, 4, 10, 2, 5}).value, 2);
}

TEST(Statistics, OneRoundSupportsNoVerdict) {
  const Estimate once = ratio_of_rounds({1}, {2});
  EXPECT_EQ(once.value, 0.5);
  EXPECT_FALSE(once.is_below(exactly_one));
  EXPECT_TRUE(ratio_of_rounds({1, 1.01, 1}, {2, 2, 2.01}).is_below(exactly_one));
}

struct Weather {
  std::size_t rounds;
  double memory;  // of the noise that each loop has to itself
  double least_coverage;
  double widest;  // median of high over low
};

class Intervals : public testing::TestWithParam<Weather> {};

// A series with a memory of 0.8 is worth only a ninth of its rounds.
INSTANTIATE_TEST_SUITE_P(Series, Intervals,
                         testing::Values(Weather{4, 0, 0.94, 2.5}, Weather{12, 0, 0.94, 1.3},
                                         Weather{32, 0, 0.94, 1.15}, Weather{64, 0, 0.94, 1.1},
                                         Weather{12, 0.5, 0.92, 1.3}, Weather{32, 0.5, 0.94, 1.2},
                                         Weather{64, 0.8, 0.93, 1.2},
                                         Weather{32, 0.8, 0.88, 1.25}));

// Both loops share a drift of a factor of about two, and stall now and then.
TEST_P(Intervals, CoverTheTrueRatio) {
  constexpr int trials = 600;
  const Weather weather = GetParam();
  Noise noise(weather.rounds);
  double covered = 0;
  std::vector<double> widths;
  for (int trial = 0; trial < trials; ++trial) {
    const auto drift = noise.factors(weather.rounds, 0.3, 0.9);
    const auto timed = [&](double time) {
      return product(time, {drift, noise.factors(weather.rounds, 0.05, weather.memory),
                            noise.stalls(weather.rounds)});
    };
    const auto above = timed(5);
    const Estimate ratio = ratio_of_rounds(above, timed(1));
    covered += ratio.low <= 5 && 5 <= ratio.high ? 1 : 0;
    widths.push_back(ratio.high / ratio.low);
  }
  EXPECT_GE(covered / trials, weather.least_coverage);
  EXPECT_LE(quantile(widths, 0.5), weather.widest);
}

/// Eight variants in two runs. Each run has its own speed and drift, and each row its own luck.
Cohort two_runs(Noise& noise, double slowdown_of_first, double slowdown_of_all = 1) {
  constexpr std::size_t rounds = 24;
  const double machine = std::exp(0.15 * noise.normal());
  const auto drift_before = noise.factors(rounds, 0.1, 0.8);
  const auto drift_after = noise.factors(rounds, 0.1, 0.8);
  Cohort cohort{{}, true, true, {}};
  const double felt = machine * quantile(drift_after, 0.5) / quantile(drift_before, 0.5);
  cohort.yardsticks = noise.factors(2, 0.05);
  for (double& yardstick : cohort.yardsticks) yardstick *= felt;
  for (int row = 0; row < 8; ++row) {
    const auto timed = [&](double time, const std::vector<double>& drift) {
      const double luck = std::exp(0.03 * noise.normal());
      return product(time * luck, {drift, noise.factors(rounds, 0.05, 0.3)});
    };
    const std::string name = std::to_string(row);
    const double slowdown = slowdown_of_all * (row == 0 ? slowdown_of_first : 1);
    cohort.rows.push_back({name, name, timed(row + 1, drift_before),
                           timed((row + 1) * machine * slowdown, drift_after)});
  }
  return cohort;
}

TEST(Verdicts, RarelyFlagAnUnchangedRowAndCatchThirtyPercent) {
  constexpr int trials = 100;
  Noise noise(7);
  int flagged = 0, caught = 0;
  for (int trial = 0; trial < trials; ++trial) {
    for (const Change& change : judge(two_runs(noise, 1), 0.05))
      flagged += change.verdict == Verdict::faster || change.verdict == Verdict::slower ? 1 : 0;
    caught += judge(two_runs(noise, 1.3), 0.05).front().verdict == Verdict::slower ? 1 : 0;
  }
  EXPECT_LE(flagged, 8 * trials / 50);
  EXPECT_GE(caught, 0.95 * trials);
}

TEST(Verdicts, DoNotPutASlowerProgramDownToTheMachine) {
  Noise noise(3);
  for (const Change& change : judge(two_runs(noise, 1, 2), 0.05))
    EXPECT_EQ(change.verdict, Verdict::slower);
  Cohort steady{{}, true, true, {1, 1}};
  for (const char* name : {"a", "b", "c"})
    steady.rows.push_back({name, name, {1, 1, 1, 1}, {1.2, 1.2, 1.2, 1.2}});
  EXPECT_EQ(judge(steady, 0.05).front().verdict, Verdict::all_moved);
  steady.yardsticks = {1.2, 1.2};
  EXPECT_EQ(judge(steady, 0.05).front().verdict, Verdict::same);
}

TEST(Verdicts, SayWhenTheyCannotTell) {
  const auto verdict = [](const std::vector<double>& after) {
    return judge({{{"a", "a", {1, 1, 1, 1}, after}}, true, true, {1, 1}}, 0.05).front().verdict;
  };
  EXPECT_EQ(verdict({1.5, 1.5, 1.5}), Verdict::too_few_runs);
  EXPECT_EQ(verdict({0.7, 1.4, 1.6, 3}), Verdict::too_noisy);
  EXPECT_EQ(verdict({1.5, 1.5, 1.5, 1.5}), Verdict::slower);
}

}  // namespace
}  // namespace edgemetrics::test
