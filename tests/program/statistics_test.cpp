#include <gmock/gmock.h>

#include <map>
#include <set>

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
                         testing::Values(Weather{4, 0, 0.94, 2.5}, Weather{12, 0, 0.95, 1.3},
                                         Weather{32, 0, 0.95, 1.15}, Weather{64, 0, 0.95, 1.1},
                                         Weather{12, 0.5, 0.94, 1.45}, Weather{32, 0.5, 0.94, 1.2},
                                         Weather{64, 0.8, 0.93, 1.2}, Weather{32, 0.8, 0.88, 1.3}));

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

/// The share of series, whose true median is 1, with an interval that holds it.
template <class Draw>
double coverage_of(const Draw& draw) {
  constexpr int trials = 3000;
  int covered = 0;
  for (int trial = 0; trial < trials; ++trial) {
    const Estimate median = median_of_rounds(draw());
    covered += median.low <= 1 && 1 <= median.high ? 1 : 0;
  }
  return double(covered) / trials;
}

// Two speed levels, of which one has almost no spread, defeat any rule but the sign test.
TEST(Statistics, IntervalsReach95PercentOnIndependentRoundsOfAnyDistribution) {
  for (const std::size_t rounds : {3, 4, 5, 6, 8, 9, 12, 17}) {
    Noise noise(rounds);
    const double covered = coverage_of([&] {
      std::vector<double> values(rounds);
      for (double& value : values)
        value = noise.uniform() < 0.5 ? 1 - 1e-3 * noise.uniform() : 1.5 + 1e-3 * noise.uniform();
      return values;
    });
    EXPECT_EQ(sure_coverage(rounds) == 0.95, rounds >= 6);
    constexpr double sampling_error = 0.02;
    EXPECT_GE(covered, sure_coverage(rounds) - (rounds < 6 ? sampling_error : 0)) << rounds;
  }
}

TEST(Statistics, IntervalsOnCorrelatedRoundsCoverWhatTheManualSays) {
  for (const auto& [rounds, at_half, at_four_fifths] :
       {std::tuple(6, 0.89, 0.67), {9, 0.94, 0.81}, {16, 0.97, 0.91}, {32, 0.98, 0.97}}) {
    Noise noise(rounds);
    const std::size_t count = rounds;
    EXPECT_NEAR(coverage_of([&] { return noise.factors(count, 0.05, 0.5); }), at_half, 0.02);
    EXPECT_NEAR(coverage_of([&] { return noise.factors(count, 0.05, 0.8); }), at_four_fifths, 0.02);
  }
}

TEST(Statistics, AFloorThatFlipsBetweenTwoLevelsLeavesItsRatioSteady) {
  Record record;
  record.seconds = {0.008, 0.0079, 0.0082};
  add_floor(record, {1, {3, 3.1, 9, 3}}, {1, {2, 1, 2.1, 7}});
  EXPECT_DOUBLE_EQ(record.over_floor.value, 8);
  EXPECT_DOUBLE_EQ(record.over_floor.low, 7.9);
  EXPECT_DOUBLE_EQ(record.over_floor.high, 8.2);
  add_floor(record, {1, {0.5, 0.6}}, {1, {2, 1}});
  EXPECT_EQ(record.floor_seconds, 0.0005);
}

/// Eight variants in two runs. Each run has its own speed and drift, and each row its own luck.
Cohort two_runs(Noise& noise, double slowdown_of_first, double slowdown_of_all = 1) {
  constexpr std::size_t rounds = 24;
  const double machine = std::exp(0.15 * noise.normal());
  const auto drift_before = noise.factors(rounds, 0.1, 0.8);
  const auto drift_after = noise.factors(rounds, 0.1, 0.8);
  Cohort cohort{{}, true, true, {}};
  const double felt = machine * quantile(drift_after, 0.5) / quantile(drift_before, 0.5);
  cohort.calibrations = noise.factors(2, 0.05);
  for (double& calibration : cohort.calibrations) calibration *= felt;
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

std::vector<Change> judge_alone(const Cohort& cohort, double threshold) {
  return judge(cohort, threshold, cohort.rows.size());
}

TEST(Verdicts, RarelyFlagAnUnchangedProgramAndCatchASlowerRow) {
  constexpr int trials = 100;
  Noise noise(7);
  int flagged = 0;
  std::map<double, int> caught{{1.3, 0}, {1.5, 0}};
  for (int trial = 0; trial < trials; ++trial) {
    for (const Change& change : judge_alone(two_runs(noise, 1), 0.05))
      flagged += change.verdict == Verdict::faster || change.verdict == Verdict::slower ? 1 : 0;
    for (auto& [slowdown, count] : caught)
      count += judge_alone(two_runs(noise, slowdown), 0.05)[0].verdict == Verdict::slower ? 1 : 0;
  }
  EXPECT_LE(flagged, trials / 50);
  EXPECT_GE(caught[1.3], 0.8 * trials);
  EXPECT_GE(caught[1.5], 0.99 * trials);
}

TEST(Verdicts, DoNotPutASlowerProgramDownToTheMachine) {
  Noise noise(3);
  for (const Change& change : judge_alone(two_runs(noise, 1, 2), 0.05))
    EXPECT_EQ(change.verdict, Verdict::slower);
  Cohort steady{{}, true, true, {1, 1}};
  for (const char* name : {"a", "b", "c"})
    steady.rows.push_back({name, name, {1, 1, 1, 1}, {1.2, 1.2, 1.2, 1.2}});
  EXPECT_EQ(judge_alone(steady, 0.05).front().verdict, Verdict::unclear);
  steady.calibrations = {1.2, 1.2};
  EXPECT_EQ(judge_alone(steady, 0.05).front().verdict, Verdict::same);
}

TEST(Verdicts, AgreeWithTheNetChangeAndTheNoiseThatAreShown) {
  Noise noise(5);
  std::set<Verdict> met;
  for (int trial = 0; trial < 300; ++trial) {
    const double threshold = trial % 3 == 0 ? 0.4 : 0.05;
    for (const Change& change :
         judge_alone(two_runs(noise, std::exp(0.3 * noise.normal())), threshold)) {
      met.insert(change.verdict);
      const bool claims = change.verdict == Verdict::faster || change.verdict == Verdict::slower;
      EXPECT_EQ(change.net / change.noise > 1 && std::abs(change.net) > threshold, claims);
      EXPECT_GE(change.net / change.noise, 0);
      EXPECT_TRUE(!claims || (change.net > 0) == (change.verdict == Verdict::slower));
    }
  }
  EXPECT_THAT(met, testing::IsSupersetOf({Verdict::same, Verdict::faster, Verdict::slower}));
}

TEST(Verdicts, AskMoreOfEachRowInALongComparison) {
  const auto verdict = [](double change, std::size_t rows) {
    const Cohort one{{{"a", "a", {1, 1, 1, 1}, std::vector(4, change)}}, true, true, {1, 1}};
    return judge(one, 0.05, rows).front().verdict;
  };
  EXPECT_EQ(verdict(1.14, 1), Verdict::slower);
  EXPECT_EQ(verdict(1.14, 100), Verdict::same);
  EXPECT_EQ(verdict(1.5, 1000), Verdict::slower);
}

TEST(Verdicts, SayWhenTheyCannotTell) {
  const auto verdict = [](const std::vector<double>& after) {
    return judge_alone({{{"a", "a", {1, 1, 1, 1}, after}}, true, true, {1, 1}}, 0.05)
        .front()
        .verdict;
  };
  EXPECT_EQ(verdict({1.5, 1.5, 1.5}), Verdict::unclear);
  EXPECT_EQ(verdict({0.7, 1.4, 1.6, 3}), Verdict::unclear);
  EXPECT_EQ(verdict({1.5, 1.5, 1.5, 1.5}), Verdict::slower);
}

}  // namespace
}  // namespace edgemetrics::test
