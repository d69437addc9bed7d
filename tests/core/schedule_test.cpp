#include <rapidcheck/gtest.h>

#include <climits>

#include "edgemetrics/scatter.h"
#include "edgemetrics/scatter_schedule.hpp"
#include "support/random_items.hpp"

namespace edgemetrics::test {
namespace {

using scatter::Schedule;

struct Placed {
  int stage = -1, block = -1;
};

/// Empty unless each number is in exactly one block.
std::vector<Placed> places_in(const Schedule& schedule, std::size_t count) {
  std::vector<Placed> places(count);
  std::size_t placed = 0;
  for (int stage = 0; stage < int(schedule.stage_count()); ++stage) {
    for (int block = schedule.stage_starts()[stage]; block < schedule.stage_starts()[stage + 1];
         ++block) {
      for (int i = schedule.blocks()[2 * block]; i < schedule.blocks()[2 * block + 1];
           ++i, ++placed) {
        if (std::exchange(places.at(i), {stage, block}).stage >= 0) return {};
      }
    }
  }
  return placed == count ? places : std::vector<Placed>();
}

bool keeps_items_apart(const Schedule& schedule, const std::vector<std::int64_t>& nodes,
                       std::size_t width) {
  const std::vector<Placed> places = places_in(schedule, nodes.size() / width);
  if (places.size() != nodes.size() / width) return false;
  std::map<std::pair<std::int64_t, int>, int> block_at;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    const auto [stage, block] = places[i / width];
    if (nodes[i] != -1 && block_at.try_emplace({nodes[i], stage}, block).first->second != block)
      return false;
  }
  return true;
}

bool keeps_neighbours_apart(const Schedule& schedule, std::size_t nodes,
                            const std::vector<std::int64_t>& edges) {
  const std::vector<Placed> places = places_in(schedule, nodes);
  for (std::size_t i = 0; i < edges.size() && !places.empty(); i += 2) {
    const Placed a = places[edges[i]], b = places[edges[i + 1]];
    if (a.stage == b.stage && a.block != b.block) return false;
  }
  return places.size() == nodes;
}

RC_GTEST_PROP(Schedules, AreRightForAnyItems, ()) {
  const std::size_t nodes = 1 + any_below(500), width = 1 + any_below(6);
  const RandomItems items{nodes, any_below(900), 1 + any_below(nodes), any_below(1000)};
  const int base = int(any_below(2)), threads = 1 + int(any_below(9));
  std::vector<std::int64_t> numbers = items.numbers(width, base);
  for (std::size_t i = 0; i < numbers.size(); i += 1 + any_below(9)) numbers[i] = -1;
  RC_ASSERT(keeps_items_apart(Schedule::of_items(nodes, numbers, width, {base, threads}), numbers,
                              width));
  RC_ASSERT(
      keeps_neighbours_apart(Schedule::of_nodes(nodes, items.numbers(2, base), {base, threads}),
                             nodes, items.numbers(2, 0)));
}

TEST(Schedules, ServeAHubAndEmptyLists) {
  std::vector<std::int64_t> spokes;
  for (std::int64_t node = 1; node <= 9000; ++node)
    spokes.insert(spokes.end(), {node % 3 == 0 ? node : 0, node});
  for (const int threads : {2, 256}) {
    const Schedule schedule = Schedule::of_items(9001, spokes, 2, {0, threads});
    EXPECT_TRUE(keeps_items_apart(schedule, spokes, 2));
    EXPECT_LE(schedule.stage_count(), 1025U);
    EXPECT_TRUE(
        keeps_neighbours_apart(Schedule::of_nodes(9001, spokes, {0, threads}), 9001, spokes));
  }
  EXPECT_THAT(Schedule::of_items(5, {}, 3).stage_starts(), testing::ElementsAre(0));
  EXPECT_EQ(Schedule::of_nodes(0, {}).stage_count(), 0U);
  EXPECT_EQ(places_in(Schedule::of_nodes(5, {}), 5).size(), 5U);
}

TEST(Schedules, StayCoarseWhereAHubLeavesNothingToShare) {
  const Prepared given(grid(3, 24));
  const auto hub = std::int64_t(given.mesh.node_count() - 1);
  for (const std::int64_t every : {20, 200}) {
    std::vector<std::int64_t> edges;
    for (std::size_t end = 0; end < given.topology.edges.size(); end += 2) {
      const std::int64_t from = given.topology.edges[end];
      if (from % every == 0 && (edges.empty() || edges.end()[-2] != from))
        edges.insert(edges.end(), {from, hub});
      edges.insert(edges.end(), {from, std::int64_t{given.topology.edges[end + 1]}});
    }
    for (const int threads : {2, 64}) {
      const Schedule schedule = Schedule::of_items(hub + 1, edges, 2, {0, threads});
      EXPECT_TRUE(keeps_items_apart(schedule, edges, 2));
      EXPECT_LE(schedule.stage_starts().back(), 300);
    }
  }
}

TEST(Schedules, HaveFewEvenStagesInAHilbertOrder) {
  const Prepared given(renumbered(grid(3, 28), "hilbert", 2));
  const std::size_t nodes = given.mesh.node_count();
  for (const Schedule& schedule : {Schedule::of_items(nodes, given.topology.edges, 2, {0, 4}),
                                   Schedule::of_items(nodes, given.mesh.simplices, 4, {0, 4}),
                                   Schedule::of_nodes(nodes, given.topology.edges, {0, 4})}) {
    int steps = 0;
    for (std::size_t stage = 0; stage < schedule.stage_count(); ++stage)
      steps += (schedule.stage_starts()[stage + 1] - schedule.stage_starts()[stage] + 3) / 4;
    EXPECT_LE(schedule.stage_count(), 24U);
    EXPECT_LE(4 * steps, 1.15 * schedule.stage_starts().back());
  }
}

/// Returns the symmetric Gauss-Seidel sweeps that lower the residual of steady upwind advection, in
/// a flow that turns, by three orders.
int sweeps_to_converge(const Prepared& given, const Schedule& schedule) {
  const auto dimension = std::size_t(given.mesh.dimension);
  const std::size_t nodes = given.mesh.node_count();
  const Array<double> normals = given.run("metrics/fused/owner").normals;
  std::vector<std::vector<std::pair<Index, double>>> inflows(nodes);
  std::vector<double> diagonal(nodes, 0), x(nodes, 0);
  for (std::size_t edge = 0; edge < given.topology.edge_count(); ++edge) {
    const Index from = given.topology.edges[2 * edge], to = given.topology.edges[2 * edge + 1];
    const double* const point = &given.mesh.points[from * dimension];
    const double flow = normals[edge * dimension] * std::cos(5 * point[1]) +
                        normals[edge * dimension + 1] * std::sin(5 * point[0]);
    inflows[flow > 0 ? to : from].emplace_back(flow > 0 ? from : to, std::abs(flow));
    for (const Index node : {from, to}) diagonal[node] += std::abs(flow) / 200;  // the time step
    diagonal[flow > 0 ? to : from] += std::abs(flow);
  }
  const auto solved = [&](std::size_t node) {
    double sum = diagonal[node];
    for (const auto& [other, flow] : inflows[node]) sum += flow * x[other];
    return sum / diagonal[node];
  };
  std::vector<std::size_t> order;
  for (std::size_t i = 0; i < schedule.blocks().size(); i += 2) {
    for (int node = schedule.blocks()[i]; node < schedule.blocks()[i + 1]; ++node)
      order.push_back(node);
  }
  for (int sweeps = 1;; ++sweeps) {
    for (const std::size_t node : order) x[node] = solved(node);
    for (auto node = order.rbegin(); node != order.rend(); ++node) x[*node] = solved(*node);
    double squares = 0;
    for (std::size_t node = 0; node < nodes; ++node) squares += std::pow(solved(node) - x[node], 2);
    if (squares < 1e-6 * double(nodes)) return sweeps;
  }
}

TEST(Schedules, OfNodesInABandedOrderKeepTheSerialSweepsConvergence) {
  for (const char* name : {"square:48", "hybrid:14"}) {
    for (const char* order : {"given", "rcm"}) {
      const Prepared given(renumbered(named_grid(name), order, 2));
      const auto schedule_for = [&](int threads) {
        return Schedule::of_nodes(given.mesh.node_count(), given.topology.edges, {0, threads});
      };
      EXPECT_THAT(schedule_for(1).stage_starts(), testing::ElementsAre(0, 1));
      EXPECT_THAT(schedule_for(2).stage_starts(), testing::ElementsAre(0, 2, 4));
      EXPECT_LE(sweeps_to_converge(given, schedule_for(2)),
                1.15 * sweeps_to_converge(given, schedule_for(1)))
          << name << " in the order " << order;
    }
  }
}

TEST(Schedules, OfNodesHaveBlocksOfEqualWork) {
  // The nodes of the second half have five times as many matrix entries.
  constexpr int half = 30'000;
  std::vector<std::int32_t> edges;
  for (int node = 1; node < 2 * half; ++node) {
    for (int step = 1; step <= (node < half ? 1 : 7); ++step)
      edges.insert(edges.end(), {node - step, node});
  }
  const Schedule schedule = Schedule::of_nodes(std::size_t{2} * half, edges, {0, 2});
  ASSERT_EQ(schedule.blocks().size(), 8U);
  EXPECT_NEAR(schedule.blocks()[1], 1.1 * half, 5);
}

TEST(Schedules, FromCGiveTheSameArraysOrAStatus) {
  const std::vector<std::int32_t> edges{1, 2, 2, 3, 3, 4};
  edgemetrics_schedule* made = nullptr;
  ASSERT_EQ(edgemetrics_schedule_items(&made, 4, 3, 2, edges.data(), 4, 1, 2), EDGEMETRICS_OK);
  EXPECT_EQ(edgemetrics_schedule_stage_count(made), 2);
  EXPECT_THAT(std::span(edgemetrics_schedule_stage_starts(made), 3), testing::ElementsAre(0, 2, 3));
  EXPECT_THAT(std::span(edgemetrics_schedule_blocks(made), 6),
              testing::ElementsAre(0, 1, 2, 3, 1, 2));
  edgemetrics_schedule_destroy(made);
  EXPECT_EQ(edgemetrics_schedule_nodes(&made, 3, 3, edges.data(), 4, 1, 2),
            EDGEMETRICS_INVALID_MESH);
  EXPECT_STREQ(edgemetrics_message(),
               "edge 2 (counted from 0) names node 4, but the 3 nodes are numbered from 1");
  EXPECT_EQ(made, nullptr);
  EXPECT_EQ(edgemetrics_schedule_items(&made, 4, 3, 0, edges.data(), 4, 1, 2),
            EDGEMETRICS_INVALID_ARGUMENT);
  EXPECT_EQ(edgemetrics_schedule_items(&made, 4, INT_MAX, INT_MAX, edges.data(), 4, 1, 2),
            EDGEMETRICS_TOO_LARGE);
  EXPECT_EQ(edgemetrics_schedule_items(&made, 4, 3, 2, nullptr, 4, 1, 2),
            EDGEMETRICS_INVALID_ARGUMENT);
}

}  // namespace
}  // namespace edgemetrics::test
