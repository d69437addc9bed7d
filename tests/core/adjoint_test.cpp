#include <thread>

#include "base/simd.hpp"
#include "edgemetrics/edgemetrics.h"
#include "edgemetrics/edgemetrics.hpp"
#include "support/random_items.hpp"

namespace edgemetrics::test {
namespace {

/// A plan in a caller's own terms, with random weights.
struct WeightedPlan {
  Mesh mesh;
  Plan plan;
  std::vector<double> of_normals, of_volumes, of_corners;

  /// The nodes count from 1, the edges are shuffled, and some of them are reversed.
  static Plan own_plan(const Mesh& mesh, int threads) {
    const Prepared given(mesh);
    Array<Index> edges =
        rows_in_order<Index>(given.topology.edges, random_order(given.topology.edge_count(), 2), 1);
    for (std::size_t i = 0; i < edges.size(); i += 6) std::swap(edges[i], edges[i + 1]);
    for (Index& node : edges) ++node;
    Mesh from_one = mesh;
    std::vector<CellsOfShape> cells;
    for (const Section& section : mesh.sections()) {
      for (Index& node : from_one.cells_of(section.shape)) ++node;
      cells.push_back({table_of(section.shape).corners, from_one.cells_of(section.shape)});
    }
    return Plan::mixed(mesh.dimension, mesh.points, cells, {1, threads, edges});
  }

  WeightedPlan(const Mesh& given, int threads)
      : mesh(given),
        plan(own_plan(mesh, threads)),
        of_normals(noise(plan.edge_count() * mesh.dimension, 1)),
        of_volumes(noise(mesh.node_count(), 2)),
        of_corners(noise(plan.boundary_faces().size() * mesh.dimension, 3)) {}

  std::vector<double> gradient() const {
    std::vector<double> result(mesh.points.size(), NAN);
    plan.update_adjoint(mesh.points, of_normals, of_volumes, of_corners, result);
    return result;
  }

  double objective(const std::vector<double>& direction, double step) const {
    std::vector<double> points(direction.size()), normals(plan.edge_count() * mesh.dimension),
        volumes(mesh.node_count()), corners(plan.boundary_faces().size() * mesh.dimension);
    for (std::size_t i = 0; i < points.size(); ++i)
      points[i] = mesh.points[i] + step * direction[i];
    plan.update(points, normals, volumes);
    plan.boundary_corner_normals(points, corners);
    const auto weighted = [](const auto& weights, const auto& values) {
      return std::inner_product(weights.begin(), weights.end(), values.begin(), 0.0);
    };
    return weighted(of_normals, normals) + weighted(of_volumes, volumes) +
           weighted(of_corners, corners);
  }
};

TEST(Adjoint, MatchesDifferencesOfUpdateInACallersEdgeOrderWithAnyWeightsEmpty) {
  for (const char* name : {"square:4", "quads:4", "cube:3", "hexes:3", "hybrid:4"}) {
    for (int empty = 0; empty < 4; ++empty) {
      WeightedPlan given(named_grid(name), 2);
      if (empty < 3)
        std::array{&given.of_normals, &given.of_volumes, &given.of_corners}[empty]->clear();
      const std::vector<double> direction = noise(given.mesh.points.size(), 4),
                                gradient = given.gradient();
      const auto at = [&](double steps) { return given.objective(direction, steps / 8); };
      EXPECT_NEAR(std::inner_product(direction.begin(), direction.end(), gradient.begin(), 0.0),
                  (8 * (at(1) - at(-1)) - (at(2) - at(-2))) * 8 / 12, 1e-12)
          << name << " " << empty;
    }
  }
}

TEST(Adjoint, IsRightForRingsOfAnyLengthAndForEdgesWithSeveralFans) {
  for (const Index cells : {3, 4, 5, 6, 7, 10, 11, 70}) {
    for (const bool closed : {true, false})
      expect_variants_right(fan(cells, closed), 2, "^adjoint");
  }
  expect_variants_right(riddled(grid(3, 4)), 2, "^adjoint");
}

TEST(Adjoint, IsRightFarFromTheOriginAndInThinCellsAndATranslationHasNone) {
  for (const char* name : {"square:4", "quads:4", "cube:3", "hybrid:3"}) {
    for (const double stretch : {1.0, 1e6}) {
      Mesh mesh = named_grid(name, stretch);
      for (double& coordinate : mesh.points) coordinate += stretch == 1 ? 1e6 : 10;
      expect_variants_right(mesh, 2, "^adjoint");
      const std::vector<double> gradient = WeightedPlan(mesh, 1).gradient();
      std::vector<double> sums(mesh.dimension);
      for (std::size_t i = 0; i < gradient.size(); ++i) sums[i % sums.size()] += gradient[i];
      EXPECT_THAT(sums, testing::Each(testing::DoubleNear(0, 1e-13))) << name;
    }
  }
}

TEST(Adjoint, IsRightInEveryInstructionSet) {
  for (const std::string& set : simd_choices()) {
    choose_simd(set);
    for (const char* name : {"square:3", "quads:3", "hybrid:2", "hexes:2"})
      expect_variants_right(named_grid(name), 2, "adjoint/proposed/owner");
  }
  choose_simd("auto");
}

TEST(Adjoint, HasTheSameBitsAtAnyThreadCountAndForSeveralCallers) {
  for (const char* order : {"given", "random"}) {
    const Mesh mesh = renumbered(named_grid("hybrid:16"), order, 2);
    const WeightedPlan serial(mesh, 1), threaded(mesh, 3);
    const std::vector<double> alone = serial.gradient();
    for (const WeightedPlan* shared : {&serial, &threaded}) {
      std::thread other([&] { EXPECT_TRUE(same_bits(shared->gradient(), alone)); });
      EXPECT_TRUE(same_bits(shared->gradient(), alone));
      other.join();
    }
  }
}

TEST(Adjoint, IsRightOnItsOwnOrderOfAScatteredNumbering) {
  const Prepared given(renumbered(named_grid("hybrid:13"), "random", 2));
  ASSERT_FALSE(numbering_is_local(given.topology));
  const Problem problem(given.mesh, given.topology, 2);
  expect_right(Evaluation(find_variant("adjoint/proposed/owner"), problem, {3}), problem);
}

TEST(Adjoint, ItsChecksCatchOneWrongEntryOnSmallAndLargeMeshes) {
  for (const std::size_t side : {2, 8}) {
    const Prepared given(grid(3, side));
    const Variant& variant = find_variant("adjoint/proposed/owner");
    const Problem problem(given.mesh, given.topology, 2);
    const Evaluation evaluation(variant, problem, {2});
    expect_right(evaluation, problem);
    const std::span<std::byte> gradient =
        evaluation.arrays.bytes_in(*variant.quantity->traits.outputs[0]);
    *reinterpret_cast<double*>(gradient.last(sizeof(double)).data()) += 1e-8;
    EXPECT_FALSE(worst_of(evaluation.check(problem)).passed());
  }
}

TEST(Adjoint, ErrorsComeBeforeAnythingIsWritten) {
  const WeightedPlan given(grid(2, 1), 1);
  std::vector<double> gradient(8, 7.0);
  const auto refusal = [&](std::span<const double> of_normals, std::span<const double> of_volumes) {
    return error_of<InvalidArgument>([&] {
      given.plan.update_adjoint(given.mesh.points, of_normals, of_volumes, {}, gradient);
    });
  };
  EXPECT_EQ(refusal(given.of_volumes, {}), "normal_weights holds 4 values, but the plan needs 10");
  EXPECT_EQ(refusal({}, std::span(gradient).first(4)),
            "volume_weights and the gradient must not overlap");
  EXPECT_THAT(gradient, testing::Each(7.0));
  const Mesh four = grid(4, 1);
  EXPECT_EQ(
      error_of<InvalidArgument>([&] {
        Plan(4, four.points, four.simplices).update_adjoint(four.points, {}, {}, {}, gradient);
      }),
      "the adjoint exists in 2D and 3D, but this plan is 4D");
  EXPECT_EQ(edgemetrics_update_adjoint(nullptr, nullptr, nullptr, nullptr, nullptr, nullptr),
            EDGEMETRICS_INVALID_ARGUMENT);
}

}  // namespace
}  // namespace edgemetrics::test
