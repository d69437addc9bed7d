#include "verify/closure.hpp"

#include <cmath>

#include "mesh/simplex.hpp"
#include "verify/dual_cells.hpp"
#include "verify/edge_ends.hpp"

namespace edgemetrics {

namespace {

/// Also calls on_normal(node, normal) for each end of each edge, to spare a second pass.
template <int D, class OnNormal>
Array<double> sum_normals(const MeshView& mesh, std::span<const Index> edges,
                          std::span<const Index> boundary_faces, const double* normals, int threads,
                          const OnNormal& on_normal) {
  Array<double> sums = filled_array(mesh.points.size(), 0.0, threads);
  const auto add = [table = sums.data()](std::size_t node, const Vec<D>& area) {
    set_row<D>(table, node, row_of<D>(table, node) + area);
  };
  for_each_edge_end(edges, mesh.node_count(), threads,
                    [&](std::size_t node, std::size_t other, std::size_t edge) {
                      const Vec<D> normal = row_of<D>(normals, edge);
                      add(node, node < other ? normal : -normal);
                      on_normal(node, normal);
                    });
  for (std::size_t first = 0; first < boundary_faces.size(); first += D) {
    const auto normal = exact_face_normal(mesh, &boundary_faces[first]);
    for (const std::size_t node : boundary_faces.subspan(first, D)) {
      add(node, Vec<D>::of([&](int axis) { return double(normal[axis] / D); }));
    }
  }
  return sums;
}

template <int D>
double largest_component(const Vec<D>& vector) {
  double largest = 0;
  for (const double component : vector.at) largest = std::max(largest, std::abs(component));
  return largest;
}

}  // namespace

Array<double> closure_vectors(const MeshView& mesh, std::span<const Index> edges,
                              std::span<const Index> boundary_faces, const double* normals,
                              int threads) {
  return with_dimension(mesh.dimension, [&](auto dimension) {
    return sum_normals<dimension>(mesh, edges, boundary_faces, normals, threads,
                                  [](std::size_t /*node*/, const auto& /*normal*/) {});
  });
}

Array<double> closure_errors(const MeshView& mesh, std::span<const Index> edges,
                             std::span<const Index> boundary_faces, const double* normals,
                             int threads) {
  Array<double> errors = filled_array(mesh.node_count(), 0.0, threads);
  with_dimension(mesh.dimension, [&](auto dimension) {
    constexpr int D = dimension;
    const Array<double> sums = sum_normals<D>(
        mesh, edges, boundary_faces, normals, threads,
        [&](std::size_t node, const Vec<D>& normal) { errors[node] += largest_component(normal); });
    parallel_for(errors.size(), threads, [&](std::size_t node) {
      if (errors[node] > 0)
        errors[node] = largest_component(row_of<D>(sums.data(), node)) / errors[node];
    });
  });
  return errors;
}

}  // namespace edgemetrics
