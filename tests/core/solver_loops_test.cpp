// The suite's Roe residual, gradients, bounds, Jacobians and sweeps.
#include "kernels/formulas/euler.hpp"
#include "support/meshes.hpp"

namespace edgemetrics::test {
namespace {

/// A perturbed grid with a state that is linear in space.
struct LinearFlow {
  Prepared given;
  Results metrics = given.run("metrics/fused/owner");
  std::size_t dimension = given.mesh.dimension, variables = dimension + 2;
  std::vector<double> state{}, gradients{};
  std::vector<bool> interior = std::vector<bool>(given.mesh.node_count(), true);

  LinearFlow(const Mesh& mesh, double slope) : given(mesh) {
    for (std::size_t entry = 0; entry < interior.size() * variables; ++entry) {
      state.push_back(1 + 0.1 * double(entry % variables));
      for (std::size_t axis = 0; axis < dimension; ++axis) {
        gradients.push_back(slope * double(1 + axis + 2 * (entry % variables)));
        state.back() += gradients.back() * given.mesh.points[entry / variables * dimension + axis];
      }
    }
    for (const Block& faces : given.topology.boundary.blocks(given.mesh.dimension)) {
      for (const Index node : faces.nodes) interior[node] = false;
    }
  }

  /// The largest difference from `expected`, or from zero, at the interior nodes.
  double error_of(const Variant& variant, const std::vector<double>& expected = {}) const {
    Inputs<> in{given.mesh.points.data(), metrics.normals.data(), metrics.volumes.data()};
    in.euler = {state.data(), gradients.data()};
    const Array<double> rows = evaluate(variant, given.mesh, given.topology, in, 3).solver_rows;
    std::vector<double> errors;
    for (std::size_t i = 0; i < rows.size(); ++i) {
      if (interior[i / (rows.size() / interior.size())])
        errors.push_back(rows[i] - (expected.empty() ? 0 : expected[i]));
    }
    EXPECT_FALSE(errors.empty());
    return largest_difference(errors, std::vector<double>(errors.size()));
  }
};

TEST(SolverLoops, AUniformFlowGivesNoResidual) {
  for (const char* name : {"square:7", "quads:7", "cube:5", "hybrid:6"}) {
    const LinearFlow uniform(named_grid(name), 0);
    for (const Variant* variant :
         variants_for(uniform.given.mesh, variants_matching("residual/roe/|^flux/")))
      EXPECT_LT(uniform.error_of(*variant), 1e-14) << name << " " << variant->name();
    EXPECT_GT(LinearFlow(named_grid(name), 0.01).error_of(find_variant("residual/roe/plain")),
              1e-5);
  }
}

TEST(SolverLoops, TheGradientOfALinearFieldIsExactOnSimplices) {
  for (const char* name : {"square:7", "cube:5"}) {
    const LinearFlow linear(named_grid(name), 0.1);
    for (const Variant* variant : variants_matching("green-gauss"))
      EXPECT_LT(linear.error_of(*variant, linear.gradients), 1e-13)
          << name << " " << variant->name();
  }
}

TEST(SolverLoops, TheirChecksCatchOneWrongEntry) {
  const Prepared given(grid(3, 4));
  for (const Variant* variant : variants_matching("/automatic")) {
    const Verifier verifier(given.mesh, given.topology, {2, Flows::of({variant})});
    Results results = evaluate(*variant, given.mesh, given.topology, verifier.inputs(), 2);
    ASSERT_TRUE(worst_of(verifier.check(*variant, results)).passed());
    results.solver_rows.back() += 1e-10;
    const Check check = worst_of(verifier.check(*variant, results));
    EXPECT_FALSE(check.passed()) << variant->name();
    EXPECT_EQ(check.entry, given.mesh.node_count() - 1);
  }
}

TEST(SolverLoops, TheChecksOfTheMatrixAndOfASweepCatchOneWrongEntryAndAnotherOrder) {
  const Prepared given(grid(3, 4));
  const auto variants = variants_matching("jacobian/roe/pull|seidel/(serial|coloring)");
  const Verifier verifier(given.mesh, given.topology, {2, Flows::of(variants)});
  std::vector<Results> results;
  for (const Variant* variant : variants) {
    Results spoilt =
        results.emplace_back(evaluate(*variant, given.mesh, given.topology, verifier.inputs(), 2));
    ASSERT_TRUE(worst_of(verifier.check(*variant, spoilt)).passed());
    spoilt.solver_floats[7] *= variant->relaxes() ? 1.01F : 1.00001F;
    EXPECT_FALSE(worst_of(verifier.check(*variant, spoilt)).passed()) << variant->name();
  }
  EXPECT_THAT(verifier.sweep().residual_reduction(results[1].solver_floats.data(), 2),
              testing::AllOf(testing::Gt(0.1), testing::Lt(0.9)));
  results[1].sweep_order = results[2].sweep_order;
  EXPECT_FALSE(worst_of(verifier.check(*variants[1], results[1])).passed());
}

// Between equal states, holding Roe's matrix fixed leaves nothing out.
TEST(SolverLoops, JacobiansAreTheDerivativesOfTheFluxBetweenEqualStates) {
  const Row<double, 5> state{1.2, 0.5, -0.3, 0.2, 0.9},
      conserved{1.2, 0.6, -0.36, 0.24, 0.9 / 0.4 + 0.6 * 0.38};
  const Row<double, 3> normal{0.3, -0.4, 1.2};
  AtEnds<double, 25> diagonal, off_diagonal;
  RoeJacobians<3>{}(AtEnds<double, 5>{state, state}, normal, diagonal, off_diagonal);
  for (std::size_t entry = 0; entry < 50; ++entry) {
    const auto flux_at = [&](double step) {
      Row<double, 5> u = conserved, flux;
      u[entry / 5 % 5] += step;
      AtEnds<double, 5> ends{state, state};
      ends[entry / 25] = {u[0], u[1] / u[0], u[2] / u[0], u[3] / u[0],
                          0.4 * (u[4] - (u[1] * u[1] + u[2] * u[2] + u[3] * u[3]) / u[0] / 2)};
      Roe<3>{}(ends, normal, flux);
      return flux[entry % 5];
    };
    EXPECT_NEAR((entry < 25 ? diagonal : off_diagonal)[0][entry % 25],
                (flux_at(1e-6) - flux_at(-1e-6)) / 2e-6, 1e-8)
        << entry;
  }
}

TEST(SolverLoops, AreSetAgainstAPlainLoopAndTheirOwnSerialForm) {
  const auto named = [](const char* name) { return &find_variant(name); };
  EXPECT_THAT(baselines_of(*named("residual/roe/gather")),
              testing::ElementsAre(named("residual/roe/plain")));
  EXPECT_THAT(baselines_of(*named("residual/upwind/gather")),
              testing::ElementsAre(named("residual/upwind/serial")));
  EXPECT_EQ(&serial_form_of(*named("residual/roe/owner")), named("residual/roe/serial"));
  EXPECT_EQ(&serial_form_of(*named("residual/roe/reduction")), named("residual/roe/plain"));
}

TEST(SolverLoops, AReductionLargerThanAStackIsRight) {
  Mesh mesh = grid(3, 2);
  mesh.points.resize(std::size_t{3} * 100000, 0.5);  // 12 MB of gradients
  expect_variants_right(mesh, 2, "green-gauss/reduction");
}

}  // namespace
}  // namespace edgemetrics::test
