// What a caller's kernel may leave undone, and what it may not do.
#include <climits>

#include "edgemetrics/scatter.h"
#include "edgemetrics/scatter.hpp"
#include "scatter/choice.hpp"
#include "support/random_items.hpp"

namespace edgemetrics::test {
namespace {

using testing::Each;
using testing::ElementsAre;
using testing::HasSubstr;

constexpr int path_edges = 100, lanes = EDGEMETRICS_BATCH;

/// A loop over the edges of a path, through the C interface.
class PathLoop {
 public:
  explicit PathLoop(const char* strategy = nullptr) {
    std::vector<std::int32_t> edges;
    for (int edge = 0; edge < path_edges; ++edge) edges.insert(edges.end(), {edge, edge + 1});
    edgemetrics_loop_create(&loop_, path_edges + 1, path_edges, 2, edges.data(), 4, 0, 2, strategy);
    std::iota(heights.begin(), heights.end(), 0.0);
  }
  PathLoop(const PathLoop&) = delete;
  PathLoop& operator=(const PathLoop&) = delete;
  ~PathLoop() { edgemetrics_loop_destroy(loop_); }

  int run(void (*kernel)(double* const*, void*), int role) {
    const std::array<edgemetrics_access, 2> accesses{
        {{EDGEMETRICS_AT_NODES, 1, heights.data()}, {role, 1, output.data()}}};
    return edgemetrics_loop_run(loop_, kernel, nullptr, 2, accesses.data());
  }

  std::vector<double> heights = std::vector<double>(path_edges + 1);
  std::vector<double> output = std::vector<double>(path_edges + 1, -5);

 private:
  edgemetrics_loop* loop_ = nullptr;
};

TEST(Batches, StartEveryOutputAtItsNeutralValue) {
  for (const Strategy strategy : scatter::strategies) {
    for (const int role : {EDGEMETRICS_FLUX_INTO, EDGEMETRICS_ADD_INTO, EDGEMETRICS_MIN_INTO,
                           EDGEMETRICS_MAX_INTO}) {
      PathLoop loop(name_of(strategy));
      loop.run([](double* const* arrays, void*) { std::fill_n(arrays[1], lanes, 777); }, role);
      const double held = role == EDGEMETRICS_MIN_INTO ? 1000 : -1000;
      std::ranges::fill(loop.output, held);
      EXPECT_EQ(loop.run([](double* const*, void*) {}, role), EDGEMETRICS_OK);
      EXPECT_THAT(loop.output, Each(held)) << name_of(strategy) << " " << role;
    }
  }
}

TEST(Batches, RefuseAKernelThatReachesPastItsArrays) {
  PathLoop loop;
  EXPECT_EQ(loop.run([](double* const* arrays, void*) { arrays[1][std::size_t{40} * lanes] = 0; },
                     EDGEMETRICS_FLUX_INTO),
            EDGEMETRICS_INVALID_ARGUMENT);
  EXPECT_THAT(edgemetrics_message(), HasSubstr("writes past the end of its argument 2"));
  EXPECT_EQ(loop.run([](double* const* arrays,
                        void*) { arrays[1][0] = arrays[0][std::size_t{2} * lanes]; },
                     EDGEMETRICS_FLUX_INTO),
            EDGEMETRICS_INVALID_ARGUMENT);
  EXPECT_THAT(edgemetrics_message(), HasSubstr("reads past the end of its argument 1"));
  EXPECT_THAT(loop.output, Each(-5));
  for (const Strategy strategy : scatter::strategies) {
    const auto for_late_items = [](double* const* arrays, void*) {
      if (*std::max_element(arrays[0], arrays[0] + lanes) > 90) arrays[1][lanes] = 0;
    };
    EXPECT_EQ(PathLoop(name_of(strategy)).run(for_late_items, EDGEMETRICS_FLUX_INTO),
              EDGEMETRICS_INVALID_ARGUMENT);
  }
}

TEST(Batches, RefuseATableThatNoMemoryHolds) {
  const std::int32_t node = 0;
  edgemetrics_loop* loop = nullptr;
  EXPECT_EQ(edgemetrics_loop_create(&loop, 1, INT_MAX, INT_MAX, &node, 4, 0, 1, nullptr),
            EDGEMETRICS_TOO_LARGE);
}

TEST(Loops, StartEveryOutputAtItsNeutralValue) {
  const std::vector<int> edges{0, 1, 1, 2};
  const std::vector<double> heights{1, 2, 4};
  const auto first_node_only = [](const auto& q, auto& low, auto& high) {
    low[0][0] = q[1][0];
    high[0][0] = -q[1][0];
  };
  for (const Strategy strategy : scatter::strategies) {
    for (const bool scalar : {false, true}) {
      std::vector<double> least(3, 100), most(3, -100);
      const scatter::Loop<2> loop(3, edges, {0, 2, strategy});
      const auto in = scatter::at_nodes<1>(heights);
      scalar
          ? loop.run_scalar(first_node_only, in, scatter::min_into<1>(least),
                            scatter::max_into<1>(most))
          : loop.run(first_node_only, in, scatter::min_into<1>(least), scatter::max_into<1>(most));
      EXPECT_THAT(least, ElementsAre(2, 4, 100));
      EXPECT_THAT(most, ElementsAre(-2, -4, -100));
    }
  }
}

}  // namespace
}  // namespace edgemetrics::test
