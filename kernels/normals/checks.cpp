#include "kernels/normals/checks.hpp"

#include "kernels/common/reference/closure.hpp"
#include "kernels/common/reference/exact_metrics.hpp"
#include "mesh/simplex.hpp"

namespace edgemetrics {

Check check_normals(const Problem& problem, const double* normals, bool forms_centroids) {
  const MeshView& mesh = problem.mesh();
  const Topology& topology = problem.topology();
  const auto& exact = problem.get<ExactMetrics>();
  return with_dimension(mesh.dimension, [&](auto dimension) {
    constexpr int D = dimension;
    return check_entries({"normals", "edge"}, mesh.node_count(), problem.threads(),
                         [&](std::size_t node, Check& check) {
                           const auto lower = exact.tolerances.area<D>(node, forms_centroids);
                           for (std::size_t edge = topology.first_edge[node];
                                edge < topology.first_edge[node + 1]; ++edge)
                             note_normal<D>(check, exact.tolerances, topology, edge, lower, normals,
                                            &exact.normals[edge * D], forms_centroids);
                         });
  });
}

Check check_closure(const Problem& problem, const double* normals, bool forms_centroids) {
  const MeshView& mesh = problem.mesh();
  const Topology& topology = problem.topology();
  const auto& exact = problem.get<ExactMetrics>();
  Check worst{"closure"};
  with_dimension(mesh.dimension, [&](auto dimension) {
    constexpr int D = dimension;
    const auto check_window = [&](Range nodes, const double* sums) {
      worst =
          check_entries(worst, nodes.size(), problem.threads(), [&](std::size_t i, Check& check) {
            const std::size_t node = nodes.begin + i;
            const auto area = exact.tolerances.area<D>(node, forms_centroids);
            for (int axis = 0; axis < D; ++axis) {
              check.note(node, sums[i * D + axis],
                         area.tolerance[axis] * exact.tolerances.valence(node), area.scale);
            }
          });
    };
    visit_closure_vectors(mesh, topology.edges, topology.boundary, normals, problem.threads(),
                          check_window);
  });
  return worst;
}

}  // namespace edgemetrics
