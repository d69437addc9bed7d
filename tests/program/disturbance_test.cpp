#include "bench/measure/disturbance.hpp"

#include <sstream>
#include <thread>

#include "bench/measure/interruption.hpp"
#include "bench/measure/rounds.hpp"
#include "support/meshes.hpp"

namespace edgemetrics::test {
namespace {

void spin() {
  const auto end = std::chrono::steady_clock::now() + std::chrono::milliseconds(30);
  while (std::chrono::steady_clock::now() < end) {
  }
}

TEST(Disturbance, IsTheTimeInWhichAThreadWantedACpuAndHadNone) {
  const ThreadClocks start{100, 7, 3, 5};
  EXPECT_NEAR(lost_share(start, {101, 8, 3, 5}), 0, 1e-12);
  EXPECT_NEAR(lost_share(start, {101, 7.6, 3, 5}), 0.4, 1e-12) << "the host took it";
  EXPECT_NEAR(lost_share(start, {101, 7.1, 3, 6}), 0, 1e-12) << "it slept at a barrier";
  EXPECT_NEAR(lost_share(start, {101, 7.1, 3.5, 6}), 0.5, 1e-3) << "it woke and had to wait";
  EXPECT_NEAR(lost_share(start, {101, 7.5, 3.3, 10005}), 0, 1e-12) << "it woke an idle CPU often";
  EXPECT_EQ(lost_share({}, {}), 0);
}

TEST(Disturbance, IncludesStealTimeOnceWhateverTheKernelCounts) {
  const ThreadClocks start{100, 7, 3, 5};
  EXPECT_NEAR(lost_share(start, {101, 8, 3, 5}, 0.4), 0.4, 1e-12) << "it counts as running";
  EXPECT_NEAR(lost_share(start, {101, 7.6, 3, 5}, 0.4), 0.4, 1e-12) << "it is left out";
  EXPECT_NEAR(lost_share(start, {101, 7.5, 3, 6}, 0.4), 0.4, 1e-3) << "the thread slept too";
  std::istringstream statistics(
      "cpu  9 9 9 9 9 9 9 300 0 0\ncpu0 1 2 3 4 5 6 7 100 0 0\ncpu12 1 2 3 4 5 6 7 200 0 0\nintr "
      "5\n");
  EXPECT_THAT(steal_times_in(statistics),
              testing::ElementsAre(testing::Pair(0, 100 * steal_tick()),
                                   testing::Pair(12, 200 * steal_tick())));
}

TEST(Disturbance, AddsUpTheStealTimeOfTurnsTooShortToShowIt) {
  Series series;
  for (int round = 0; round < 9; ++round) series.add_round({{1, 1, 0}, {1, 1, 0}});
  series.short_turn_seconds = 8 * steal_tick();
  series.stolen_seconds = steal_tick();
  EXPECT_EQ(series.time_lost(), 0);
  series.stolen_seconds = 3 * steal_tick();
  EXPECT_NEAR(series.time_lost(), 0.25, 1e-12);
}

TEST(Disturbance, CountsOnceItReachesAQuarterOfTheRounds) {
  Series series;
  for (int round = 0; round < 7; ++round) series.add_round({{1, 1, 0}, {1, 1, 0.01}});
  for (int round = 0; round < 2; ++round) series.add_round({{1, 1, 0.5}, {1, 1, 0}});
  EXPECT_LT(series.time_lost(), most_lost_share);
  series.add_round({{1, 1, 0}, {1, 1, 0.5}});
  EXPECT_GT(series.time_lost(), most_lost_share);
}

TEST(Disturbance, IsRepeatedWithinABoundAndThenRecorded) {
  const Machine machine;
  const Placement placement(machine, Binding::compact);
  if (read_team_clocks(1).front().wall == 0 || placement.lead_cpus(1).empty() ||
      machine.cpu_quota() < 1)
    GTEST_SKIP() << "needs scheduler statistics, and a CPU to pin to";
  // A new thread inherits the one CPU of the pinned thread that makes it.
  const auto beside_a_rival = [] {
    const std::jthread rival(spin);
    spin();
  };
  Series series;
  time_in_rounds({{beside_a_rival, &series}}, placement, RoundLimits::exactly(3), {});
  Interruption::release();
  EXPECT_EQ(series.real_ms.size(), 3);
  EXPECT_GE(series.repeated_turns, 3);
  EXPECT_LE(series.repeated_turns, 6 + 3);
  EXPECT_GT(series.time_lost(), most_lost_share);
}

TEST(Disturbance, IsNotSeenInATeamWhoseThreadsWaitForEachOther) {
  const Machine machine;
  const int team = 2 * machine.hardware_threads();
  Series series;
  const auto spin_together = [&] { run_parts(team, team, [](int /*part*/) { spin(); }); };
  time_in_rounds({{spin_together, &series, team}}, {machine, Binding::compact},
                 RoundLimits::exactly(1), {});
  Interruption::release();
  EXPECT_EQ(series.repeated_turns, 0);
  EXPECT_FALSE(series.watched);
}

}  // namespace
}  // namespace edgemetrics::test
