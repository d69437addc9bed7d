#include "kernels/residual/convergence.hpp"

#include "kernels/common/evaluation.hpp"
#include "kernels/common/reference/edge_ends.hpp"
#include "kernels/residual/advection.hpp"
#include "mesh/boundary.hpp"

namespace edgemetrics {
namespace {

/// Pseudo-time step over dual volume: the inverse of the flow through each dual cell.
Array<double> local_steps(const Mesh& mesh, const Topology& topology, const Array<double>& normals,
                          int threads) {
  const auto dimension = std::size_t(mesh.dimension);
  const auto speed_through = [&](const Array<double>& areas, std::size_t row) {
    return std::abs(std::inner_product(&areas[row * dimension], &areas[row * dimension] + dimension,
                                       advection_velocity.begin(), 0.0));
  };
  Array<double> steps = filled_array(mesh.node_count(), 0.0, threads);
  EdgeEnds(topology.edges, threads)
      .for_each({0, steps.size()}, [&](std::size_t node, std::size_t /*other*/, std::size_t edge) {
        steps[node] += speed_through(normals, edge);
      });
  const auto& faces = topology.boundary.simplices;
  Array<double> face_normals(faces.size());
  compute_face_normals(mesh.points.data(), {mesh.dimension, faces}, face_normals.data(), threads);
  for (std::size_t i = 0; i < faces.size(); ++i) {
    steps[faces[i]] += speed_through(face_normals, i / dimension) / mesh.dimension;
  }
  for (double& step : steps) step = 2 / step;
  return steps;
}

/// Marches from zero with a three-stage scheme until the residual has fallen by 1e-8.
ConvergenceStep solve_steady(const GridSpec& grid, int threads) {
  constexpr double courant = 1.6;
  constexpr std::array<double, 3> stages{0.25, 0.5, 1.0};
  Mesh mesh = generate_grid(grid, threads);
  const Topology topology = build_topology(mesh, threads);
  const Metrics metrics =
      compute_metrics(find_variant("metrics/fused/owner"), mesh, topology, threads);
  const Array<double> steps = local_steps(mesh, topology, metrics.normals, threads);
  const LeastSquares least_squares(Problem(mesh, topology, threads));
  Advection flow(mesh, Profile::wave, threads);
  std::fill(flow.solution.begin(), flow.solution.end(), 0.0);
  Arrays inputs;
  inputs.borrow(input::points, mesh.points);
  inputs.borrow(input::normals, metrics.normals);
  inputs.borrow(input::volumes, metrics.volumes);
  inputs.borrow(input::inverse_moments, least_squares.inverse_moments);
  flow.lend_to(inputs);

  const Evaluation upwind(find_variant("residual/upwind/owner"), mesh, topology, inputs, {threads});
  const std::span<const double> residual = upwind.arrays[output::advection_residual];
  ConvergenceStep step{grid};
  double first_norm = 0;
  for (bool converged = false; !converged; ++step.iterations) {
    const Array<double> start = flow.solution;
    for (const double stage : stages) {
      upwind.kernel->apply(upwind.arrays);
      for (std::size_t node = 0; node < start.size(); ++node) {
        flow.solution[node] = start[node] - stage * courant * steps[node] * residual[node];
      }
    }
    double norm = 0;
    for (const double value : residual) norm += std::abs(value);
    if (step.iterations == 0) first_norm = norm;
    converged = norm <= 1e-8 * first_norm;
    if (std::size_t(step.iterations) > 200 * grid.side) {
      throw CheckFailed("the steady problem on " + grid.name() + " did not converge");
    }
  }
  for (std::size_t node = 0; node < mesh.node_count(); ++node) {
    const double error = std::abs(flow.solution[node] - flow.inflow[node]);
    step.mean_error += error * metrics.volumes[node];
    step.max_error = std::max(step.max_error, error);
  }
  return step;
}

}  // namespace

std::vector<std::size_t> convergence_sides(int dimension) {
  if (dimension == 2) return {16, 32, 64, 128};
  if (dimension == 3) return {8, 16, 24, 36};
  return {4, 6, 9, 13};
}

double required_order(int dimension) { return dimension == 4 ? 1.8 : 1.9; }

std::vector<ConvergenceStep> study_convergence(int dimension, const std::vector<std::size_t>& sides,
                                               int threads) {
  std::vector<ConvergenceStep> steps;
  for (const std::size_t side : sides) {
    ConvergenceStep step =
        solve_steady({.dimension = dimension, .side = side, .perturb = 1}, threads);
    if (!steps.empty()) {
      step.order = std::log(steps.back().mean_error / step.mean_error) /
                   std::log(double(side) / double(steps.back().grid.side));
    }
    steps.push_back(step);
  }
  return steps;
}

}  // namespace edgemetrics
