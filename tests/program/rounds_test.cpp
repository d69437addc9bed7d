#include <sched.h>

#include <set>
#include <thread>

#include "bench/measure/benchmark_group.hpp"
#include "bench/measure/interruption.hpp"
#include "kernels/residual/advection.hpp"
#include "support/meshes.hpp"

namespace edgemetrics::test {
namespace {

/// Whatever else runs beside the tests.
RoundLimits without_repeats(int rounds) { return {.least = rounds, .most = rounds, .repeats = 0}; }

TEST(Rounds, GiveEachTwoTurnsARoundInFreshOrdersAfterItsOwnWarmUp) {
  const Machine machine("core:2 pu:1");
  std::vector<int> calls;
  std::vector<TimedLoop> loops(4);
  std::vector<Series> series(4);
  for (int i = 0; i < 4; ++i) {
    loops[i].times = &series[i];
    // Longer than a turn must be, so that a turn is one call.
    loops[i].call = [&calls, i] {
      calls.push_back(i);
      std::this_thread::sleep_for(std::chrono::milliseconds(3));
    };
  }
  time_in_rounds(loops, {machine, Binding::none}, without_repeats(3), {});
  Interruption::release();
  EXPECT_EQ(series.back().real_ms.size(), 3);
  EXPECT_EQ(series.back().calls_per_round, 2);
  ASSERT_EQ(calls.size(), 8 + 6 * 8);  // two calls each set the length of a turn
  std::set<std::vector<int>> orders;
  for (std::size_t start = 8; start < calls.size(); start += 8) {
    std::vector<int> order;
    for (std::size_t call = start; call < start + 8; call += 2) {
      EXPECT_EQ(calls[call], calls[call + 1]);
      order.push_back(calls[call]);
    }
    EXPECT_THAT(order, testing::UnorderedElementsAre(0, 1, 2, 3));
    orders.insert(order);
  }
  EXPECT_GE(orders.size(), 4);
}

TEST(Rounds, CountTheMeanSpeedOfTheirTurns) {
  Series series;
  series.add_round({{60, 12}, {20, 4}});
  EXPECT_THAT(series.real_ms, testing::ElementsAre(testing::DoubleEq(30)));
  EXPECT_THAT(series.cpu_ms, testing::ElementsAre(testing::DoubleEq(6)));
  EXPECT_THAT(series.slower_turn, testing::ElementsAre(3));
}

TEST(Rounds, MoveLoopsOnOneThreadOverTheCoresOfTheTeam) {
  const Machine machine;
  const std::vector<unsigned> peers = machine.peers_of_first_cpu(2, Binding::compact);
  const Placement placement(machine, Binding::compact);
  if (placement.lead_cpus(2).size() < 2) GTEST_SKIP() << "needs two like cores to pin to";
  for (const int team : {1, 2}) {
    std::vector<unsigned> visited;
    std::set<std::set<int>> team_cpus;
    Series of_one, of_team;
    const TimedLoop alone{[&] {
                            const auto cpu = unsigned(sched_getcpu());
                            if (visited.empty() || visited.back() != cpu) visited.push_back(cpu);
                          },
                          &of_one};
    const TimedLoop together{[&] {
                               std::vector<int> cpus(team);
                               run_parts(team, team,
                                         [&](int part) { cpus[part] = sched_getcpu(); });
                               team_cpus.emplace(cpus.begin(), cpus.end());
                             },
                             &of_team, team};
    time_in_rounds({alone, together}, placement, without_repeats(2), {});
    Interruption::release();
    const std::vector<unsigned> in_turn{peers[0], peers[1], peers[0], peers[1]};
    EXPECT_EQ(visited, team == 1 ? std::vector{peers[0]} : in_turn);
    EXPECT_THAT(team_cpus,
                testing::ElementsAre(std::set<int>(peers.begin(), peers.begin() + team)));
  }
}

TEST(Rounds, KeepALoneThreadNearItsMemoryAndOffSecondHardwareThreads) {
  using testing::ElementsAre;
  const Machine machine("pack:2 numa:1 core:3 pu:2");
  EXPECT_THAT(machine.peers_of_first_cpu(1, Binding::spread), ElementsAre(0));
  EXPECT_THAT(machine.peers_of_first_cpu(2, Binding::compact), ElementsAre(0, 2));
  EXPECT_THAT(machine.peers_of_first_cpu(2, Binding::spread), ElementsAre(0));
  EXPECT_THAT(machine.peers_of_first_cpu(4, Binding::spread), ElementsAre(0, 2));
  EXPECT_THAT(machine.peers_of_first_cpu(30, Binding::compact), ElementsAre(0, 2, 4));
  EXPECT_THAT(Placement(machine, Binding::none).lead_cpus(4), testing::IsEmpty());
}

class Groups : public testing::Test {
 protected:
  Workload workload{{"cube:4"}, "given", [](const MeshSize& /*size*/) { return 0.0; }, 2};
  Problem problem{workload.mesh, workload.topology, 2};
};

/// Right at its first call, and after that it leaves the output as it finds it.
class TiringKernel final : public Kernel {
 public:
  explicit TiringKernel(std::unique_ptr<Kernel> right) : right_(std::move(right)) {}
  void apply(const Arrays& arrays) const override {
    if (calls_++ == 0) right_->apply(arrays);
  }
  PlanFacts facts() const override { return {}; }

 private:
  std::unique_ptr<Kernel> right_;
  mutable int calls_ = 0;
};

TEST_F(Groups, VerifyFromPoisonAfterTheLastRoundToo) {
  Variant tiring = find_variant("volumes/element/serial");
  tiring.make_kernel = [right = tiring.make_kernel](const edgemetrics::Setup& setup) {
    return std::make_unique<TiringKernel>(right(setup));
  };
  const Machine machine("core:2 pu:1");
  const Placement placement(machine, Binding::none);
  BenchmarkGroup group(placement, workload, problem);
  group.admit({{&find_variant("volumes/element/serial")}, {&tiring}}, 0);
  EXPECT_THAT(error_of<CheckFailed>([&] { group.measure(RoundLimits::exactly(1)); }),
              testing::HasSubstr("after the last round"));
  Interruption::release();
}

TEST_F(Groups, GiveEachTeamItsOwnInputsOnlyOnSeveralMemoryNodes) {
  for (const bool several : {false, true}) {
    const Machine machine(several ? "pack:2 numa:1 core:1 pu:1" : "core:2 pu:1");
    const Placement placement(machine, Binding::none);
    BenchmarkGroup group(placement, workload, problem);
    group.admit(with_references({{&find_variant("normals/reuse/owner"), 2},
                                 {&find_variant("residual/upwind/owner"), 2}},
                                true),
                0);
    EXPECT_EQ(group.measure(RoundLimits::exactly(1)).benchmarks.size(), 5);
    Interruption::release();
    TeamData& one = group.data_for(1);
    TeamData& two = group.data_for(2);
    EXPECT_EQ(one.arrays()[input::points].data() != two.arrays()[input::points].data(), several);
    EXPECT_EQ(one.arrays()[input::points].data() != workload.mesh.points.data(), several);
    EXPECT_EQ(one.arrays()[input::solution].data() != two.arrays()[input::solution].data(),
              several);
    EXPECT_EQ(one.topology().edges.data() != two.topology().edges.data(), several);
    EXPECT_EQ(one.cell_edges().data() != two.cell_edges().data(), several);
    EXPECT_EQ(one.arrays()[output::normals].data() != two.arrays()[output::normals].data(),
              several);
  }
}

}  // namespace
}  // namespace edgemetrics::test
