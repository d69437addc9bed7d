#include "kernels/volumes/checks.hpp"

#include "kernels/common/reference/dual_cells.hpp"
#include "kernels/common/reference/exact_metrics.hpp"

namespace edgemetrics {
namespace {

/// Sums in stretches, which keeps the rounding of 1e8 terms below that of the terms themselves.
template <class Term>
long double careful_sum(std::size_t count, const Term& term) {
  constexpr std::size_t stretch = 4096;
  long double total = 0;
  for (std::size_t start = 0; start < count; start += stretch) {
    long double part = 0;
    for (std::size_t i = start; i < std::min(count, start + stretch); ++i) part += term(i);
    total += part;
  }
  return total;
}

}  // namespace

Check check_volumes(const Problem& problem, const double* volumes) {
  const MeshView& mesh = problem.mesh();
  const auto& exact = problem.get<ExactMetrics>();
  return check_entries(
      {"volumes"}, mesh.node_count(), problem.threads(), [&](std::size_t node, Check& check) {
        check.note(node, volumes[node] - exact.volumes[node], exact.tolerances.volume(node),
                   exact.tolerances.volume_scale(node));
      });
}

// The domain's volume comes from its boundary alone, by the divergence theorem.
Check check_total_volume(const Problem& problem, const double* volumes) {
  const MeshView& mesh = problem.mesh();
  const Topology& topology = problem.topology();
  const auto& exact = problem.get<ExactMetrics>();
  const auto dimension = std::size_t(mesh.dimension);
  const Sections faces = topology.boundary.sections(mesh.dimension);
  const double* const apex = &mesh.points[faces[0][0] * dimension];
  long double size_of_terms = 0;
  const long double domain = careful_sum(faces.rows(), [&](std::size_t number) {
    const std::span<const Index> face = faces[number];
    long double cones = 0;
    for (std::size_t corner = 0; corner < face.size(); ++corner) {
      const auto normal = exact_corner_normal(mesh, face, corner);
      for (std::size_t axis = 0; axis < dimension; ++axis) {
        const long double position = mesh.points[face[corner] * dimension + axis];
        const long double term = (position - apex[axis]) * normal[axis];
        cones += term / mesh.dimension;
        size_of_terms += std::abs(term);
      }
    }
    return cones;
  });
  const long double total =
      careful_sum(mesh.node_count(), [&](std::size_t node) { return volumes[node]; });
  const long double tolerance =
      Tolerances::unit * size_of_terms + careful_sum(mesh.node_count(), [&](std::size_t node) {
        return exact.tolerances.volume(node);
      });
  Check check{"total volume", "sum"};
  check.note(0, double(total - domain), double(tolerance), double(std::abs(domain)));
  return check;
}

}  // namespace edgemetrics
