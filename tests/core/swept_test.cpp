#include <thread>

#include "edgemetrics/edgemetrics.h"
#include "edgemetrics/edgemetrics.hpp"
#include "kernels/swept/fields.hpp"
#include "support/mixed_meshes.hpp"

namespace edgemetrics::test {
namespace {

using Values = std::vector<double>;

struct Swept {
  Values edges, corners;

  Swept(const Plan& plan, std::span<const double> before, std::span<const double> after)
      : edges(plan.edge_count(), NAN), corners(plan.boundary_faces().size(), NAN) {
    plan.swept_volumes(before, after, edges, corners);
  }
};

Plan plan_of(const Mesh& mesh, const Options& options = {}) {
  std::vector<CellsOfShape> cells;
  for (const Section& section : mesh.sections())
    cells.push_back({table_of(section.shape).corners, section.nodes});
  return Plan::mixed(mesh.dimension, mesh.points, cells, options);
}

std::vector<Mesh> every_shape() {
  return {grid(2, 9),    named_grid("quads:9"), triangles_and_quads(9),
          grid(3, 5),    named_grid("hexes:5"), named_grid("hybrid:5"),
          four_shapes(5)};
}

Array<double> shaken(const Prepared& given) { return shaken_points(given.mesh, given.topology, 1); }

/// Returns the error at the worst node, relative to its dual volume.
double error_of_law(const Plan& plan, const Mesh& mesh, std::span<const double> after) {
  Values normals(plan.edge_count() * std::size_t(mesh.dimension)), before(mesh.node_count()),
      left = before;
  plan.update(mesh.points, normals, before);
  plan.update(after, normals, left);
  const Swept swept(plan, mesh.points, after);
  for (std::size_t i = 0; i < plan.edges().size(); ++i)
    left[plan.edges()[i]] -= i % 2 == 0 ? swept.edges[i / 2] : -swept.edges[i / 2];
  for (std::size_t i = 0; i < swept.corners.size(); ++i) {
    if (plan.boundary_faces()[i] >= 0) left[plan.boundary_faces()[i]] -= swept.corners[i];
    if (plan.boundary_faces()[i] < 0 && swept.corners[i] != 0) return HUGE_VAL;
  }
  for (std::size_t i = 0; i < left.size(); ++i) left[i] /= before[i];
  return largest_difference(left, Values(left.size(), 1.0));
}

TEST(Swept, GivesTheValuesWorkedByHand) {
  // The unit square doubles. A dual face sweeps a trapezium, and so does half of a far side.
  const Values before{0, 0, 1, 0, 1, 1, 0, 1}, after{0, 0, 2, 0, 2, 2, 0, 2};
  const Plan plan = Plan::mixed(2, before, {{4, std::vector{0, 1, 2, 3}}});
  const Swept swept(plan, before, after);
  EXPECT_THAT(plan.edges(), testing::ElementsAre(0, 1, 0, 3, 1, 2, 2, 3));
  EXPECT_LT(largest_difference(swept.edges, Values{0.375, 0.375, 0.375, -0.375}), 1e-15);
  EXPECT_THAT(swept.corners, testing::UnorderedElementsAre(0, 0, 0, 0, 0.75, 0.75, 0.75, 0.75));
}

TEST(Swept, KeepsTheConservationLawOnEveryShape) {
  for (const Mesh& mesh : every_shape()) {
    const Prepared given(mesh);
    EXPECT_LT(error_of_law(plan_of(mesh), mesh, shaken(given)), 1e-13);
  }
}

TEST(Swept, NoMotionGivesExactZeros) {
  for (const Mesh& mesh : every_shape()) {
    const Swept swept(plan_of(mesh), mesh.points, mesh.points);
    EXPECT_THAT(swept.edges, testing::Each(0.0));
    EXPECT_THAT(swept.corners, testing::Each(0.0));
  }
}

TEST(Swept, KeepsItsDigitsInATinyMotionFarAwayAndInALongFlight) {
  for (Mesh mesh : every_shape()) {
    for (double& coordinate : mesh.points) coordinate += 1e3;
    const Prepared given(mesh);
    const Array<double> moved = shaken(given);
    for (const auto& [share, flight] : {std::pair{1e-9, 0.0}, {1.0, -1e3}}) {
      Values after(moved.size());
      for (std::size_t i = 0; i < after.size(); ++i)
        after[i] = mesh.points[i] + flight + share * (moved[i] - mesh.points[i]);
      const SweptReference reference(given.mesh, given.topology, after, 1);
      Arrays inputs;
      inputs.borrow(input::points, given.mesh.points);
      inputs.borrow(input::moved_points, after);
      for (const Variant* variant : variants_matching("swept/.*/(serial|owner)")) {
        const Arrays out = Evaluation(*variant, given.mesh, given.topology, inputs, {1}).arrays;
        EXPECT_LT(reference.compare_edges(out[output::swept].data()).relative_error, 1e-15);
        EXPECT_LT(reference.compare_corners(out[output::swept_corners].data()).relative_error,
                  1e-15);
      }
    }
  }
}

TEST(Swept, FollowsTheCallersEdgesCountedFromOne) {
  for (Mesh mesh : every_shape()) {
    const Prepared given(mesh);
    const Array<double> after = shaken(given);
    const Swept sorted(plan_of(mesh), mesh.points, after);
    std::vector<Index> edges;
    Values expected;
    for (const std::size_t edge : random_order(given.topology.edge_count(), 3)) {
      const std::size_t reversed = edge % 3 == 0 ? 1 : 0;
      for (const std::size_t end : {reversed, 1 - reversed})
        edges.push_back(given.topology.edges[2 * edge + end] + 1);
      expected.push_back(reversed == 1 ? -sorted.edges[edge] : sorted.edges[edge]);
    }
    for (const Section& section : mesh.sections()) {
      for (Index& node : mesh.cells_of(section.shape)) ++node;
    }
    const Swept own(plan_of(mesh, {.index_base = 1, .edges = edges}), mesh.points, after);
    EXPECT_LT(largest_difference(own.edges, expected), 1e-17);
    EXPECT_TRUE(same_bits(own.corners, sorted.corners));
  }
}

TEST(Swept, ChecksCanFail) {
  for (const Mesh& mesh : every_shape()) {
    const Prepared given(mesh);
    const Problem problem(given.mesh, given.topology, 1);
    const auto& reference = problem.get<SweptReference>();
    EXPECT_GT(reference.check_law_of_short_cut().tolerance_used, 1e6);
    const Arrays right = Evaluation(find_variant("swept/ring/owner"), problem, {1}).arrays;
    EXPECT_TRUE(
        reference.check_law(right[output::swept].data(), right[output::swept_corners].data())
            .passed());
    for (const double factor : {-1.0, 1 + 1e-7, double(NAN)}) {
      const Arrays wrong = Evaluation(find_variant("swept/ring/owner"), problem, {1}).arrays;
      wrong[output::swept][7] *= factor;
      wrong[output::swept_corners][3] *= factor;
      EXPECT_FALSE(reference.compare_edges(wrong[output::swept].data()).passed());
      EXPECT_FALSE(reference.compare_corners(wrong[output::swept_corners].data()).passed());
      EXPECT_FALSE(
          reference.check_law(wrong[output::swept].data(), right[output::swept_corners].data())
              .passed());
      EXPECT_FALSE(
          reference.check_law(right[output::swept].data(), wrong[output::swept_corners].data())
              .passed());
    }
  }
}

TEST(Swept, RefusesBadArgumentsAndWritesNothing) {
  const Mesh mesh = grid(3, 2), tesseract = grid(4, 1);
  const Plan plan = plan_of(mesh);
  Values points(mesh.points.begin(), mesh.points.end()), edges(plan.edge_count(), 7.0), few(5),
      corners(plan.boundary_faces().size(), 7.0);
  const auto expect_error = [&](const Plan& on, const Values& before, const Values& after,
                                std::span<double> per_edge, std::span<double> per_corner,
                                const char* cause) {
    EXPECT_THAT(
        error_of<InvalidArgument>([&] { on.swept_volumes(before, after, per_edge, per_corner); }),
        testing::HasSubstr(cause));
  };
  expect_error(plan, few, points, edges, corners, "before holds 5 values");
  expect_error(plan, points, few, edges, corners, "after holds 5 values");
  expect_error(plan, points, points, few, corners, "per_edge holds 5 values");
  expect_error(plan, points, points, edges, few, "per_corner holds 5 values");
  expect_error(plan, points, points, std::span(corners).first(edges.size()), corners, "overlap");
  expect_error(plan_of(tesseract), points, points, edges, corners, "this plan is 4D");
  EXPECT_THAT(edges, testing::Each(7.0));
  EXPECT_THAT(corners, testing::Each(7.0));
}

TEST(CApi, WorksWithOrWithoutCorners) {
  const Prepared given(grid(2, 3));
  const Mesh& mesh = given.mesh;
  const Array<double> after = shaken(given);
  const Swept expected(plan_of(mesh), mesh.points, after);
  edgemetrics_plan* plan = nullptr;
  ASSERT_EQ(edgemetrics_create(&plan, 2, 16, mesh.points.data(), 18, mesh.simplices.data(), 0,
                               nullptr, 4, 0, 1),
            EDGEMETRICS_OK);
  Values edges(expected.edges.size()), corners(expected.corners.size());
  const double* const before = mesh.points.data();
  EXPECT_EQ(edgemetrics_swept_volumes(plan, before, after.data(), edges.data(), nullptr),
            EDGEMETRICS_OK);
  EXPECT_EQ(edges, expected.edges);
  EXPECT_EQ(edgemetrics_swept_volumes(plan, before, after.data(), edges.data(), corners.data()),
            EDGEMETRICS_OK);
  EXPECT_EQ(corners, expected.corners);
  EXPECT_EQ(edgemetrics_swept_volumes(plan, before, nullptr, edges.data(), nullptr),
            EDGEMETRICS_INVALID_ARGUMENT);
  EXPECT_STREQ(edgemetrics_message(), "after is NULL");
  edgemetrics_destroy(plan);
}

TEST(Threads, UseOnePlanAtOnceWhileAnotherUpdates) {
  const Prepared given(named_grid("hybrid:14"));
  const Mesh& mesh = given.mesh;
  const Array<double> after = shaken(given);
  const Swept expected(plan_of(mesh, {.threads = 1}), mesh.points, after);
  const Plan plan = plan_of(mesh, {.threads = 3});
  const auto sweep = [&] {
    for (int turn = 0; turn < 3; ++turn) {
      const Swept swept(plan, mesh.points, after);
      EXPECT_TRUE(same_bits(swept.edges, expected.edges) &&
                  same_bits(swept.corners, expected.corners));
    }
  };
  const std::jthread first(sweep), second(sweep);
  EXPECT_LT(error_of_law(plan, mesh, after), 1e-13);
}

}  // namespace
}  // namespace edgemetrics::test
