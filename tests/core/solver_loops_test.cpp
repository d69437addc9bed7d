// The suite's Roe residual, gradients, bounds, Jacobians and sweeps.
#include "kernels/jacobian/roe.hpp"
#include "support/meshes.hpp"

namespace edgemetrics::test {
namespace {

template <class T>
std::span<T> output_of(const Evaluation& evaluation, std::size_t number) {
  const std::span<std::byte> bytes =
      evaluation.arrays.bytes_in(*evaluation.variant.quantity->traits.outputs.at(number));
  return {reinterpret_cast<T*>(bytes.data()), bytes.size() / sizeof(T)};
}

/// A perturbed grid with a state that is linear in space.
struct LinearFlow {
  Prepared given;
  Metrics metrics = given.run("metrics/fused/owner");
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
    for (const Section& faces : given.topology.boundary.sections(given.mesh.dimension)) {
      for (const Index node : faces.nodes) interior[node] = false;
    }
  }

  /// The largest difference from `expected`, or from zero, at the interior nodes.
  double error_of(const Variant& variant, const std::vector<double>& expected = {}) const {
    Arrays inputs;
    inputs.borrow(input::points, given.mesh.points);
    inputs.borrow(input::normals, metrics.normals);
    inputs.borrow(input::volumes, metrics.volumes);
    inputs.borrow(input::state, state);
    inputs.borrow(input::state_gradients, gradients);
    const Evaluation evaluation(variant, given.mesh, given.topology, inputs, {3});
    const std::span<double> rows = output_of<double>(evaluation, 0);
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
  const Problem problem(given.mesh, given.topology, 2);
  for (const Variant* variant : variants_matching("/automatic")) {
    const Evaluation evaluation(*variant, problem, {2});
    expect_right(evaluation, problem);
    output_of<double>(evaluation, 0).back() += 1e-10;
    const Check check = worst_of(evaluation.check(problem));
    EXPECT_FALSE(check.passed()) << variant->name();
    EXPECT_EQ(check.entry, given.mesh.node_count() - 1);
  }
}

TEST(SolverLoops, TheChecksOfTheMatrixAndOfASweepCatchOneWrongEntryAndAnotherOrder) {
  const Prepared given(grid(3, 4));
  const Problem problem(given.mesh, given.topology, 2);
  const Evaluation matrix(find_variant("jacobian/roe/pull"), problem, {2});
  expect_right(matrix, problem);
  matrix.arrays[output::off_diagonal_blocks][7] *= 1.00001F;
  EXPECT_FALSE(worst_of(matrix.check(problem)).passed());

  const Evaluation serial(find_variant("sweep/gauss-seidel/serial"), problem, {2});
  const Evaluation colored(find_variant("sweep/gauss-seidel/coloring"), problem, {2});
  const Quantity& sweep = *serial.variant.quantity;
  EXPECT_THAT(sweep.findings(problem, serial.outcome()).residual_reduction.value(),
              testing::AllOf(testing::Gt(0.1), testing::Lt(0.9)));
  EXPECT_FALSE(
      worst_of(sweep.check(problem, {serial.variant, *colored.kernel, serial.arrays})).passed());
  for (const Evaluation* evaluation : {&serial, &colored}) {
    expect_right(*evaluation, problem);
    output_of<float>(*evaluation, 0)[7] *= 1.01F;
    EXPECT_FALSE(worst_of(evaluation->check(problem)).passed());
  }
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
