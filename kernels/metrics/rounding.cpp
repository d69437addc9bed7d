#include "kernels/metrics/rounding.hpp"

#include "kernels/common/evaluation.hpp"
#include "kernels/common/reference/exact_metrics.hpp"

namespace edgemetrics {
namespace {

Mesh shaped_cube(const RoundingCase& shape, int threads) {
  constexpr std::size_t side = 8;
  Mesh mesh = generate_grid({.dimension = 3, .side = side, .perturb = 1}, threads);
  for (std::size_t node = 0; node < mesh.node_count(); ++node) {
    auto x = row_of<3>(mesh.points.data(), node) * (1e-2 * side);
    x[2] /= shape.aspect_ratio;
    for (int axis = 0; axis < 2 && shape.rotated; ++axis) {
      const double along = x[axis];
      x[axis] = 0.8 * along - 0.6 * x[2];
      x[2] = 0.6 * along + 0.8 * x[2];
    }
    set_row<3>(mesh.points.data(), node, x + Vec<3>{{1, 1, 1}} * shape.distance);
  }
  return mesh;
}

template <int Width>
double worst_relative_error(const Array<double>& values, const Array<double>& exact) {
  double worst = 0;
  for (std::size_t row = 0; row < values.size() / Width; ++row) {
    const auto expected = row_of<Width>(exact.data(), row);
    const auto error = row_of<Width>(values.data(), row) - expected;
    worst = std::max(worst, std::sqrt(dot(error, error) / dot(expected, expected)));
  }
  return worst;
}

}  // namespace

std::vector<RoundingCase> standard_rounding_cases() {
  std::vector<RoundingCase> cases;
  for (const RoundingCase shape : {RoundingCase{1}, {1e3}, {1e6}, {1e6, 0, true}}) {
    for (const double distance : {0.0, 1e1, 1e3, 1e5}) {
      cases.push_back({shape.aspect_ratio, distance, shape.rotated});
    }
  }
  return cases;
}

std::vector<RoundingError> measure_rounding(const RoundingCase& shape, int threads) {
  Mesh mesh = shaped_cube(shape, threads);
  const Topology topology = build_topology(mesh, threads);
  const Problem problem(mesh, topology, threads);
  const auto& exact = problem.get<ExactMetrics>();
  std::vector<RoundingError> errors;
  for (const Variant* variant : variants_matching("^(normals|volumes|metrics)/.*/owner$")) {
    const Metrics metrics = compute_metrics(*variant, mesh, topology, threads, exact.normals);
    errors.push_back({variant->quantity->traits.name + "/" + variant->algorithm.name,
                      metrics.volumes.empty()
                          ? worst_relative_error<3>(metrics.normals, exact.normals)
                          : worst_relative_error<1>(metrics.volumes, exact.volumes)});
  }
  return errors;
}

}  // namespace edgemetrics
