#include <omp.h>

#include <set>
#include <thread>

#include "edgemetrics/edgemetrics.h"
#include "edgemetrics/edgemetrics.hpp"
#include "support/meshes.hpp"

namespace edgemetrics::test {
namespace {

Metrics updated(const Plan& plan, const Mesh& mesh) {
  Metrics results;
  results.normals.assign(plan.edge_count() * std::size_t(mesh.dimension), std::nan(""));
  results.volumes.assign(mesh.node_count(), std::nan(""));
  plan.update(mesh.points, results.normals, results.volumes);
  return results;
}

TEST(Api, GivesTheFusedKernelsBitsAndTheBoundary) {
  const Prepared given(renumbered(grid(3, 14), "random", 2));
  const Plan plan(3, given.mesh.points, given.mesh.simplices, {.threads = 3});
  EXPECT_TRUE(
      same_bits(updated(plan, given.mesh).normals, given.run("metrics/fused/owner").normals));
  EXPECT_TRUE(
      same_bits(updated(plan, given.mesh).volumes, given.run("metrics/fused/owner").volumes));
  EXPECT_THAT(plan.edges(), testing::ElementsAreArray(given.topology.edges));
  std::vector<double> normals(3 * plan.boundary_face_count());
  plan.boundary_normals(given.mesh.points, normals);
  double flux = 0;
  for (std::size_t i = 0; i < normals.size(); i += 3)
    flux += normals[i] * given.mesh.points[3 * std::size_t(plan.boundary_faces()[i])];
  EXPECT_NEAR(flux, 1, 1e-13);
}

TEST(Api, LocatesFacesInAnyWindingAndNamesOneThatIsNotOnTheBoundary) {
  const Mesh mesh = named_grid("hybrid:3");
  std::vector<CellsOfShape> cells;
  for (const Section& section : mesh.sections())
    cells.push_back({table_of(section.shape).corners, section.nodes});
  const Plan plan = Plan::mixed(3, mesh.points, cells);
  std::vector<std::int32_t> faces, expected, rows(plan.boundary_face_count());
  for (const Index row : random_order(rows.size(), 1)) {
    const auto face = plan.boundary_faces().subspan(4 * std::size_t{row}, 4);
    faces.insert(faces.end(), {face[2], face[1], face[0], face[3]});
    expected.push_back(std::int32_t(row));
  }
  plan.locate_boundary_faces(faces, 4, rows);
  EXPECT_EQ(rows, expected);
  plan.locate_boundary_faces(plan.boundary_faces().subspan(4, 3), 3, std::span(rows).first(1));
  EXPECT_EQ(rows[0], 1);

  const Plan square(2, std::vector{0.0, 0.0, 1.0, 0.0, 1.0, 1.0, 0.0, 1.0},
                    std::vector{1, 2, 3, 1, 3, 4}, {.index_base = 1});
  rows = {7, 7};
  EXPECT_EQ(error_of<InvalidMesh>([&] {
              square.locate_boundary_faces(std::vector{2, 1, 3, 1}, 2, rows);
            }),
            "face 1 (counted from 0), with the nodes 3 1, is not on the boundary");
  EXPECT_THAT(error_of<InvalidArgument>([&] {
                square.locate_boundary_faces(std::vector{2, 1, 3}, 3, rows);
              }),
              testing::HasSubstr("has 2 nodes, not 3"));
  EXPECT_THAT(rows, testing::Each(7));
  square.locate_boundary_faces(square.boundary_faces().first(4), 2, rows);
  EXPECT_THAT(rows, testing::ElementsAre(1, 2));
}

TEST(Api, HilbertOrderWalksALatticeFromNeighbourToNeighbour) {
  for (const int dimension : {2, 3, 4}) {
    const std::size_t count = std::size_t{1} << 3 * dimension;
    std::vector<double> points;
    for (const Index place : random_order(count, 4)) {
      for (int axis = 0; axis < dimension; ++axis) points.push_back(1e6 + (place >> 3 * axis & 7));
    }
    const std::vector<std::int32_t> order = hilbert_order(dimension, points);
    ASSERT_EQ(std::set(order.begin(), order.end()).size(), count);
    for (std::size_t i = 1; i < count; ++i) {
      double step = 0;
      for (int axis = 0; axis < dimension; ++axis)
        step += std::abs(points.at(order[i] * dimension + axis) -
                         points.at(order[i - 1] * dimension + axis));
      ASSERT_EQ(step, 1) << dimension << "D, step " << i;
    }
    std::vector<std::int32_t> from_one(count);
    ASSERT_EQ(edgemetrics_hilbert_order(dimension, std::int64_t(count), points.data(), 1,
                                        from_one.data()),
              EDGEMETRICS_OK);
    for (std::int32_t& node : from_one) --node;
    EXPECT_EQ(from_one, order);
  }
}

TEST(Api, HilbertOrderStaysLocalBesideFarNodes) {
  for (const int dimension : {2, 3, 4}) {
    const std::size_t count = std::size_t{1} << 3 * dimension;
    std::vector<double> points;
    for (const Index place : random_order(count, 4)) {
      for (int axis = 0; axis < dimension; ++axis) points.push_back(place >> 3 * axis & 7);
    }
    for (const double far : {1e12, 1e40, 1e300}) points.insert(points.end(), dimension, far);
    const std::vector<std::int32_t> order = hilbert_order(dimension, points);
    double way = 0;
    for (std::size_t at = dimension; at < count * dimension; ++at) {
      const std::size_t i = at / dimension, axis = at % dimension;
      way += std::abs(points.at(order[i] * dimension + axis) -
                      points.at(order[i - 1] * dimension + axis));
    }
    EXPECT_EQ(way, count - 1) << dimension << "D";
  }
}

TEST(Api, CountsACellThatIsFoldedAtOneCorner) {
  const auto inverted = [](int dimension, const std::vector<double>& points) {
    std::vector<std::int32_t> cell(points.size() / dimension);
    std::iota(cell.begin(), cell.end(), 0);
    const std::vector<CellsOfShape> cells{{int(cell.size()), cell}};
    return Plan::mixed(dimension, points, cells).count_inverted(points);
  };
  EXPECT_EQ(inverted(3, {0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, -0.01, 1, 0, 0.01, 0, 1, 0.01}), 1);
  EXPECT_EQ(inverted(3, {0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 0.001, 1, 0, 0.01, 0, 1, 0.01}), 0);
  EXPECT_EQ(inverted(2, {0, 0, 1, 0, 1, 1, 0, -0.5}), 1);
  EXPECT_EQ(inverted(2, {0, 0, 1, 0, 0.45, 0.45, 0, 1}), 0) << "concave, with four positive parts";
}

TEST(Api, HilbertOrderTakesDegenerateNodesAndRefusesBadOnes) {
  using Points = std::vector<double>;
  EXPECT_THAT(hilbert_order(3, Points{}), testing::IsEmpty());
  EXPECT_THAT(hilbert_order(2, Points(6, 5.0)), testing::ElementsAre(0, 1, 2));
  EXPECT_THROW(hilbert_order(5, Points(5)), InvalidArgument);
  EXPECT_THROW(hilbert_order(3, Points(4)), InvalidArgument);
  EXPECT_THROW(hilbert_order(2, Points{-1e308, 0, 1e308, 0}), InvalidMesh);
  EXPECT_THAT(error_of<InvalidMesh>([] {
                hilbert_order(2, Points{0, 0, 1, std::nan("")});
              }),
              testing::HasSubstr("node 1 "));
  EXPECT_EQ(edgemetrics_hilbert_order(2, 1, Points(2).data(), 0, nullptr),
            EDGEMETRICS_INVALID_ARGUMENT);
}

TEST(Api, FollowsTheCallersEdgesInOneBased64BitIndices) {
  for (const Mesh& mesh : {grid(2, 100), riddled(grid(3, 14)), grid(4, 3)}) {
    const Prepared given(mesh);
    const Metrics sorted = given.run("metrics/fused/owner");
    std::vector<std::int64_t> cells(mesh.simplices.begin(), mesh.simplices.end()), edges;
    for (std::int64_t& node : cells) ++node;
    std::vector<double> expected;
    for (const std::size_t edge : random_order(given.topology.edge_count(), 5)) {
      const std::size_t flip = edge % 3 == 0 ? 1 : 0;
      edges.insert(edges.end(), {given.topology.edges[2 * edge + flip] + 1,
                                 given.topology.edges[2 * edge + 1 - flip] + 1});
      for (int axis = 0; axis < mesh.dimension; ++axis) {
        expected.push_back((flip == 1 ? -1 : 1) * sorted.normals[edge * mesh.dimension + axis]);
      }
    }
    const Plan plan(mesh.dimension, mesh.points, cells,
                    {.index_base = 1, .threads = 2, .edges = edges});
    EXPECT_LT(largest_difference(updated(plan, mesh).normals, expected), 1e-16);
    EXPECT_LT(largest_difference(updated(plan, mesh).volumes, sorted.volumes), 1e-16);
    EXPECT_THAT(plan.edges(), testing::ElementsAreArray(edges));
    EXPECT_EQ(plan.boundary_faces()[0], given.topology.boundary.simplices[0] + 1);
    EXPECT_EQ(plan.count_inverted(mesh.points), 0);
  }
}

TEST(Api, ACellThatInvertsKeepsItsSignAndIsCounted) {
  Mesh mesh{{2, {0, 0, 3, 0, 0, 2}, {0, 1, 2}}};
  const Plan plan(2, mesh.points, mesh.simplices);
  mesh.points[5] = -2;
  EXPECT_EQ(plan.count_inverted(mesh.points), 1);
  EXPECT_THAT(updated(plan, mesh).volumes, testing::Each(testing::DoubleEq(-1)));
}

TEST(Api, IsRightInsideParallelRegionsAndFromSeveralThreads) {
  const Mesh mesh = grid(3, 14);
  const Plan shared(3, mesh.points, mesh.simplices, {.threads = 3});
  const Metrics expected = updated(shared, mesh);
  const auto use_plans = [&] {
    const Plan own(3, mesh.points, mesh.simplices, {.threads = 2});
    for (const Plan* plan : {&own, &shared}) {
      const Metrics results = updated(*plan, mesh);
      EXPECT_TRUE(same_bits(results.normals, expected.normals) &&
                  same_bits(results.volumes, expected.volumes));
    }
  };
  const int team = omp_get_max_threads();
  const int levels = omp_get_max_active_levels();
  for (const int nesting : {1, 2}) {
    omp_set_max_active_levels(nesting);
#pragma omp parallel num_threads(2)
    use_plans();
  }
  omp_set_max_active_levels(levels);
  std::thread other(use_plans);
  use_plans();
  other.join();
  EXPECT_EQ(omp_get_max_threads(), team);
}

TEST(Api, ThrowsTypedErrorsThatNameThePlace) {
  const std::vector<double> points{0, 0, 1, 0, 1, 1, 0, 1};
  const std::vector<int> cells{0, 1, 2, 0, 2, 3};
  const auto error_for = [&](const std::vector<int>& edges) {
    return error_of<InvalidMesh>([&] { Plan(2, points, cells, {.edges = edges}); });
  };
  EXPECT_THAT(error_for({0, 1, 1, 3}),
              testing::HasSubstr("edge 1 (counted from 0), from node 1 to 3, belongs to no cell"));
  EXPECT_THAT(error_for({0, 1, 1, 0}), testing::HasSubstr("listed twice"));
  EXPECT_THAT(error_for({0, 1, 0, 2, 0, 3, 1, 2}),
              testing::HasSubstr("lacks the edge between nodes 2 and 3"));
  EXPECT_THAT(error_for({0, -1}), testing::HasSubstr("names node -1"));
  EXPECT_THROW(Plan(2, points, std::vector<std::int64_t>{0, 1, (std::int64_t{1} << 32) + 2}),
               InvalidMesh);
  EXPECT_THROW(Plan(2, points, cells, {.index_base = 1}), InvalidMesh);
  EXPECT_THROW(Plan(5, points, cells), InvalidArgument);
  EXPECT_THROW(Plan(3, points, cells), InvalidArgument);
  std::vector<double> normals(10);
  const Plan plan(2, points, cells);
  EXPECT_THROW(plan.update(points, std::span(normals).first(9), {}), InvalidArgument);
  EXPECT_THROW(plan.update(points, normals, std::span(normals).first(4)), InvalidArgument);
}

TEST(CApi, ReturnsAStatusAndAMessage) {
  const std::array<double, 6> points{0, 0, 3, 0, 0, 2};
  const std::array<std::int32_t, 3> cell{1, 2, 3};
  edgemetrics_plan* plan = nullptr;
  const auto create = [&](int dimension, std::int64_t cells, int bytes, int base) {
    return edgemetrics_create(&plan, dimension, 3, points.data(), cells, cell.data(), 0, nullptr,
                              bytes, base, 0);
  };
  EXPECT_EQ(create(2, 1, 4, 0), EDGEMETRICS_INVALID_MESH);
  EXPECT_THAT(edgemetrics_message(), testing::HasSubstr("names node 3"));
  EXPECT_EQ(create(-1, 1, 4, 1), EDGEMETRICS_INVALID_ARGUMENT);
  EXPECT_EQ(create(2, 1, 2, 1), EDGEMETRICS_INVALID_ARGUMENT);
  EXPECT_EQ(create(2, std::int64_t{1} << 40, 4, 1), EDGEMETRICS_TOO_LARGE);
  EXPECT_EQ(plan, nullptr);
  std::array<double, 6> normals{};
  EXPECT_EQ(edgemetrics_update(plan, points.data(), normals.data(), nullptr),
            EDGEMETRICS_INVALID_ARGUMENT);

  ASSERT_EQ(create(2, 1, 4, 1), EDGEMETRICS_OK);
  EXPECT_EQ(edgemetrics_update(plan, points.data(), normals.data(), nullptr), EDGEMETRICS_OK);
  EXPECT_DOUBLE_EQ(normals[0], 2.0 / 3);
  ASSERT_EQ(edgemetrics_boundary_face_count(plan), 3);
  EXPECT_EQ(edgemetrics_boundary_normals(plan, points.data(), normals.data()), EDGEMETRICS_OK);
  EXPECT_THAT(std::span(edgemetrics_boundary_faces(plan), 2), testing::ElementsAre(3, 1));
  EXPECT_THAT(std::span(normals).first(2), testing::ElementsAre(-2, 0));
  std::int64_t inverted = -1;
  EXPECT_EQ(edgemetrics_count_inverted(plan, points.data(), &inverted), EDGEMETRICS_OK);
  EXPECT_EQ(inverted, 0);
  edgemetrics_destroy(plan);
}

}  // namespace
}  // namespace edgemetrics::test
