// The strategy that measures. Its choices are tested on given times, and never on measured ones.
#include "scatter/fastest.hpp"

#include <set>

#include "edgemetrics/scatter.hpp"
#include "scatter/engine.hpp"
#include "support/random_items.hpp"

namespace edgemetrics::test {
namespace {

TEST(Fastest, ATrialIsNotMisledByTheFirstTouchOrOneSlowCall) {
  for (const std::size_t best : {4, 5, 6}) {
    for (std::size_t slow_call = 0; slow_call < 9; ++slow_call) {
      Trial trial({4, 5, 6});
      std::size_t call = 0;
      for (; !trial.is_settled(); ++call)
        trial.note((trial.next() == best ? 1 : 1.2) * (call == 0 ? 50 : call == slow_call ? 9 : 1));
      trial.note(1000);
      EXPECT_LT(call, 10U);
      EXPECT_TRUE(trial.next() == best && trial.may_need(best));
      EXPECT_FALSE(trial.may_need(best == 4 ? 5 : 4));
    }
  }
}

TEST(Fastest, ACandidateThatIsFarBehindIsNotTriedAgain) {
  for (const auto& [seconds, calls] : {std::pair{0.4, 1}, {0.02, 2}, {0.008, 3}}) {
    Trial trial({0, 1, 2});
    int slow_calls = 0;
    while (!trial.is_settled()) {
      slow_calls += trial.next() == 2 ? 1 : 0;
      trial.note(trial.next() == 2 ? seconds : 0.004);
    }
    EXPECT_EQ(slow_calls, calls);
  }
}

TEST(Fastest, EachKernelHasItsOwnTrialWithTheSameBitsAndTheRestIsFreed) {
  constexpr std::size_t nodes = 900;
  const auto edges = RandomItems{nodes, 5000, 30, 1, true}.numbers(2, 0);
  const std::vector<double> state = noise(nodes, 1);
  const scatter::Loop<2> loop(nodes, edges, {0, 2, Strategy::fastest}),
      serial(nodes, edges, {0, 1, Strategy::serial});
  const StrategyPlan& plan = *scatter::detail::Inspector::plan_of(loop).plan;
  const auto settle = [&](const auto& kernel) {
    const auto sums = [&](const scatter::Loop<2>& which) {
      std::vector<double> out(nodes);
      which.run(kernel, scatter::at_nodes<1>(state), scatter::flux_into<1>(out));
      return out;
    };
    std::set<Strategy> tried;
    std::size_t most_bytes = 0;
    for (int call = 0; call < 10; ++call) {
      EXPECT_TRUE(same_bits(sums(loop), sums(serial)));
      EXPECT_TRUE(call < 3 ? plan.is_trying() : call < 9 || !plan.is_trying());
      tried.insert(loop.strategy());
      most_bytes = std::max(most_bytes, plan.facts().bytes);
    }
    EXPECT_THAT(tried, testing::ElementsAre(Strategy::owner, Strategy::gather, Strategy::pull));
    EXPECT_LT(plan.facts().bytes, most_bytes);
    const Strategy chosen = loop.strategy();
    sums(loop);
    EXPECT_EQ(loop.strategy(), chosen);
  };
  settle([](const auto& q, auto& flux) { flux[0] = q[0][0] * q[1][0]; });
  settle([](const auto& q, auto& flux) { flux[0] = q[0][0] / (3 + q[1][0]); });
}

struct IdleJob final : Job {
  void visit(const Task& /*task*/) const override {}
  void merge(double* /*copy*/, Range /*targets*/) const override {}
  void collect(const Store& /*store*/, Range /*targets*/) const override {}
  void pull(const Stars& /*stars*/, Range /*groups*/) const override {}
  std::uintptr_t identity() const override { return 1; }
};

TEST(Fastest, AKernelThatRanOnceKeepsNothingAliveAndCanComeBack) {
  constexpr std::size_t nodes = 900;
  const auto edges = RandomItems{nodes, 5000, 30, 1, true}.numbers(2, 0);
  const scatter::Loop<2> loop(nodes, edges, {0, 2, Strategy::fastest});
  const StrategyPlan& plan = *scatter::detail::Inspector::plan_of(loop).plan;
  std::vector<double> wide(40 * nodes), narrow(nodes);
  const auto run_wide = [&] {
    loop.run([](auto& to) { to[0][39] = 1; }, scatter::add_into<40>(wide));
  };
  run_wide();
  const std::size_t wide_store = std::size_t{5000} * 80 * sizeof(double);
  EXPECT_GT(plan.facts().bytes, wide_store);
  for (int call = 0; call < 30; ++call)
    loop.run([](auto& flux) { flux[0] = 1; }, scatter::flux_into<1>(narrow));
  EXPECT_LT(plan.facts().bytes, wide_store / 10);
  for (int call = 0; call < 11; ++call) run_wide();
  EXPECT_EQ(std::accumulate(wide.begin(), wide.end(), 0.0), 12 * 5000);
}

TEST(Fastest, LeavesOutACandidateWhoseScratchSpaceWouldNotFit) {
  const Prepared given(grid(3, 6));
  const Array<Index>& edges = given.topology.edges;
  Fastest plan({edges.size() / 2, edges, edges, 2, given.mesh.node_count()}, {2},
               [] { return 1e6; });
  plan.reserve({100, 200}, 2);
  std::set<Strategy> tried;
  for (int call = 0; call < 10; ++call) {
    plan.run(IdleJob(), 2);
    tried.insert(plan.choice().value_or(Strategy::fastest));
  }
  EXPECT_THAT(tried, testing::ElementsAre(Strategy::owner, Strategy::pull));
}

}  // namespace
}  // namespace edgemetrics::test
