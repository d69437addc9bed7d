// The checks must be able to fail.
#include "kernels/common/reference/closure.hpp"
#include "kernels/metrics/rounding.hpp"
#include "kernels/normals/checks.hpp"
#include "kernels/residual/convergence.hpp"
#include "kernels/residual/upwind_reference.hpp"
#include "kernels/volumes/checks.hpp"
#include "support/meshes.hpp"

namespace edgemetrics::test {
namespace {

struct Subject {
  int dimension;
  double stretch;
  double most_facets;
};

class Checks : public testing::TestWithParam<Subject> {
 protected:
  Prepared given{grid(GetParam().dimension, GetParam().dimension == 4 ? 2 : 5, GetParam().stretch)};
  Problem problem{given.mesh, given.topology, 2};
  const ExactMetrics& exact = problem.get<ExactMetrics>(GetParam().most_facets);
  Metrics results = given.run("metrics/fused/owner");
  std::size_t width = std::size_t(given.mesh.dimension);

  void expect_both_normal_checks_fail() const {
    EXPECT_FALSE(check_normals(problem, results.normals.data(), true).passed());
    EXPECT_FALSE(check_closure(problem, results.normals.data(), true).passed());
  }
  void expect_both_volume_checks_fail() const {
    EXPECT_FALSE(check_volumes(problem, results.volumes.data()).passed());
    EXPECT_FALSE(check_total_volume(problem, results.volumes.data()).passed());
  }
};

// The last takes the path of very large meshes.
INSTANTIATE_TEST_SUITE_P(Meshes, Checks,
                         testing::Values(Subject{2, 1, 1e9}, Subject{3, 1e6, 1e9},
                                         Subject{4, 1, 1e9}, Subject{3, 1, 1e4}));

TEST_P(Checks, CatchAFlippedSign) {
  expect_right({find_variant("metrics/fused/owner"), problem, {2}}, problem);
  for (std::size_t axis = 0; axis < width; ++axis) results.normals[3 * width + axis] *= -1;
  results.volumes[1] *= -1;
  expect_both_normal_checks_fail();
  expect_both_volume_checks_fail();
  EXPECT_EQ(check_normals(problem, results.normals.data(), true).entry, 3);
}

TEST_P(Checks, CatchAnUnwrittenEntry) {
  Arrays poisoned;
  poisoned.poison(output::volumes, given.mesh, given.topology, 2);
  results.normals.back() = poisoned[output::volumes].back();
  results.volumes.front() = poisoned[output::volumes].front();
  expect_both_normal_checks_fail();
  expect_both_volume_checks_fail();
}

TEST_P(Checks, CatchAMissingBoundaryCorrection) {
  const auto& faces = given.topology.boundary.simplices;
  Array<double> areas(faces.size());
  compute_face_normals(given.mesh.points.data(), {given.mesh.dimension, faces}, areas.data(), 1);
  const auto edges =
      edges_of(given.topology, given.topology.boundary.sections(given.mesh.dimension), 1);
  for (std::size_t i = 0; i < edges.size() * width; ++i) {
    const std::size_t face = i / width / std::size_t(pairs_among(given.mesh.dimension));
    results.normals[edges[i / width] * width + i % width] -=
        areas[face * width + i % width] / double(width * (width + 1));
  }
  expect_both_normal_checks_fail();
  results.volumes = compute_metrics(find_variant("volumes/edge/serial"), given.mesh, given.topology,
                                    1, results.normals)
                        .volumes;
  // A face's normal is square to its edges, so the correction never reaches the volumes.
  EXPECT_TRUE(check_volumes(problem, results.volumes.data()).passed());
}

TEST_P(Checks, CatchAnErrorInTheTenthDigit) {
  for (double& component : results.normals) component *= 1 + 1e-10;
  for (double& volume : results.volumes) volume *= 1 + 1e-10;
  EXPECT_FALSE(check_normals(problem, results.normals.data(), false).passed());
  expect_both_volume_checks_fail();
}

TEST_P(Checks, CatchAWrongResidual) {
  const Evaluation upwind(find_variant("residual/upwind/serial"), problem, {1});
  expect_right(upwind, problem);
  upwind.arrays[output::advection_residual][7] *= -1;
  EXPECT_FALSE(worst_of(upwind.check(problem)).passed());
}

TEST_P(Checks, OfExactnessCatchABoundaryFluxThatIsSlightlyOff) {
  const Variant& variant = find_variant("residual/upwind/owner");
  const Evaluation upwind(variant, problem, {2});
  const std::vector<Check> checks = variant.quantity->further_checks(problem, upwind.outcome());
  EXPECT_EQ(checks.size(), 2);
  EXPECT_TRUE(worst_of(checks).passed());
  Advection flow(given.mesh, Profile::linear, 2);
  const UpwindReference reference(problem, flow);
  for (double& value : flow.inflow) value += 1e-6;
  Arrays inputs = inputs_of(variant, problem);
  flow.lend_to(inputs);
  const Evaluation spoilt(variant, given.mesh, given.topology, inputs, {2});
  EXPECT_FALSE(reference.compare_with_zero("", spoilt.arrays[output::advection_residual].data(), 2)
                   .passed());
}

TEST(Closure, IsTheSameInWindowsOfAnySize) {
  const Prepared given(renumbered(grid(3, 10), "random", 2));
  Array<double> normals = given.run("normals/ring/owner").normals;
  for (std::size_t i = 0; i < normals.size(); ++i) normals[i] += double(i);
  const auto sums_by = [&](std::size_t window) {
    std::vector<double> all;
    visit_closure_vectors(
        given.mesh, given.topology.edges, given.topology.boundary, normals.data(), 3,
        [&](Range nodes, const double* sums) {
          all.insert(all.end(), sums, sums + 3 * nodes.size());
        },
        window);
    return all;
  };
  EXPECT_EQ(sums_by(100).size(), given.mesh.points.size());
  EXPECT_EQ(sums_by(100), sums_by(closure_window_nodes));
}

TEST(Convergence, IsOfSecondOrder) {
  EXPECT_NEAR(study_convergence(2, {24, 48}, 1).back().order, 2, 0.1);
}

TEST(Rounding, OnlyTheTraditionalNormalsLoseDigitsFarFromTheOrigin) {
  for (const RoundingError& entry : measure_rounding({1, 1e3}, 2)) {
    EXPECT_EQ(entry.error > 1e-12, entry.algorithm == "normals/traditional") << entry.algorithm;
  }
}

}  // namespace
}  // namespace edgemetrics::test
