#include <gtest/gtest.h>

#include <thread>

#include "bench/measure/timed_team.hpp"
#include "kernels/common/traffic/tracing_job.hpp"
#include "scatter/choice.hpp"

namespace edgemetrics::test {
namespace {

constexpr std::size_t line = CacheModel::line_bytes;

TEST(CacheModel, KeepsWhatFitsAndLosesWhatDoesNot) {
  const Array<std::byte> memory(4096 * line);
  const auto bytes_of_three_passes = [&](std::size_t lines, bool writes) {
    CacheModel cache(1, 1024 * line);
    for (int pass = 0; pass < 3; ++pass)
      writes ? cache.write(memory.data(), lines * line) : cache.read(memory.data(), lines * line);
    return cache.traffic().bytes;
  };
  EXPECT_EQ(bytes_of_three_passes(900, false), 900 * line);
  EXPECT_EQ(bytes_of_three_passes(900, true), 2 * 900 * line);
  EXPECT_EQ(bytes_of_three_passes(1100, false), 3 * 1100 * line);
  EXPECT_EQ(bytes_of_three_passes(1100, true), 6 * 1100 * line);
}

TEST(CacheModel, KeepsALineThatIsInSteadyUse) {
  const Array<std::byte> memory(4096 * line);
  CacheModel cache(1, 256 * line);
  for (std::size_t other = 1; other < 4096; ++other) {
    cache.read(memory.data(), 1);
    cache.read(&memory[other * line], 1);
  }
  EXPECT_EQ(cache.traffic().bytes, 4096 * line);
}

TEST(CacheModel, ALineIsSharedOnlyWithinAPhase) {
  const Array<std::byte> memory(8 * line);
  CacheModel cache(3, 1024 * line);
  cache.play([&] {
    run_phases(2, 3, 3, [&](std::size_t phase, int part) {
      cache.write(&memory[part], 1);
      cache.write(&memory[(1 + (part + phase) % 3) * line], 1);
    });
  });
  EXPECT_EQ(cache.traffic().shared_lines, 2);
}

/// The edges of a chain of nodes, whose rows fill a line each.
TEST(TracingJob, ShowsWhatEachStrategyCosts) {
  constexpr std::size_t nodes = 1 << 15;
  Array<Index> edges;
  for (Index node = 0; node + 1 < nodes; ++node) edges.insert(edges.end(), {node, node + 1});
  const Array<std::byte> sums(nodes * line);
  const auto traffic_of = [&](Strategy strategy) {
    const Widths widths{8, 16};
    const ChosenPlan chosen = plan_strategy(strategy, {nodes - 1, edges, edges, 2, nodes}, {4, 1});
    chosen.plan->reserve(widths, 1);
    CacheModel cache(4, 128 * line);
    const TracingJob job({.nodes_per_item = 2,
                          .targets_per_item = 2,
                          .widths = widths,
                          .combined_at_targets = {{sums.data(), line}}},
                         cache);
    cache.play([&] { chosen.plan->run(job, 4); });
    return cache.traffic();
  };
  const double table = 8 * nodes, pass = 2 * line * nodes;
  EXPECT_EQ(traffic_of(Strategy::serial).bytes, table + pass);
  EXPECT_NEAR(traffic_of(Strategy::owner).bytes, table + pass, 0.01 * pass);
  EXPECT_NEAR(traffic_of(Strategy::coloring).bytes, 1.5 * table + 2 * pass, 0.03 * pass);
  EXPECT_GT(traffic_of(Strategy::gather).bytes, 4 * pass);
  EXPECT_EQ(traffic_of(Strategy::owner).shared_lines, 0);
  EXPECT_EQ(traffic_of(Strategy::atomic).shared_lines, 3);
  EXPECT_EQ(traffic_of(Strategy::atomic).atomic_share, 1);
  EXPECT_EQ(traffic_of(Strategy::private_copies).atomic_share, 0);
}

TEST(TimedTeam, RunsEveryPartInOrderOnTheCallingThread) {
  TimedTeam team;
  std::vector<std::pair<std::size_t, int>> parts;
  team.time([&] {
    EXPECT_EQ(whole_team_or_one(max_threads), max_threads);
    run_phases(2, 2, 2, [&, caller = std::this_thread::get_id()](std::size_t phase, int part) {
      EXPECT_EQ(std::this_thread::get_id(), caller);
      parts.emplace_back(phase, part);
    });
  });
  EXPECT_EQ(parts, (decltype(parts){{0, 0}, {0, 1}, {1, 0}, {1, 1}}));
  EXPECT_EQ(SimulatedTeam::current(), nullptr);
}

TEST(TimedTeam, CountsTheSlowestPartOfEachPhaseAndAllThatIsSerial) {
  static double clock = 0;
  TimedTeam team([] { return clock; });
  for (int call = 0; call < 5; ++call) {
    team.time([&] {
      clock += 2;
      run_phases(2, 4, 4, [&](std::size_t phase, int part) {
        const bool stalls = call == 1 && part == 0;
        clock += stalls ? 50 : phase == 1 && part == 2 ? 5 : 1;
      });
    });
  }
  EXPECT_DOUBLE_EQ(team.parallelism(), (2 + 4 + 8) / double(2 + 1 + 5));
}

}  // namespace
}  // namespace edgemetrics::test
