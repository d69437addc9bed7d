#include "kernels/verify/closure.hpp"

#include <cmath>

#include "kernels/verify/dual_cells.hpp"
#include "kernels/verify/edge_ends.hpp"

namespace edgemetrics {

Array<double> closure_vectors(const MeshView& mesh, std::span<const Index> edges,
                              std::span<const Index> boundary_faces, const double* normals,
                              int threads) {
  const auto dimension = std::size_t(mesh.dimension);
  Array<double> sums = filled_array(mesh.points.size(), 0.0, threads);
  for_each_edge_end(edges, mesh.node_count(), threads,
                    [&](std::size_t node, std::size_t other, std::size_t edge) {
                      const double sign = node < other ? 1 : -1;
                      for (std::size_t axis = 0; axis < dimension; ++axis) {
                        sums[node * dimension + axis] += sign * normals[edge * dimension + axis];
                      }
                    });
  for (std::size_t first = 0; first < boundary_faces.size(); first += dimension) {
    const auto normal = exact_face_normal(mesh, &boundary_faces[first]);
    for (const std::size_t node : boundary_faces.subspan(first, dimension)) {
      for (std::size_t axis = 0; axis < dimension; ++axis) {
        sums[node * dimension + axis] += double(normal[axis] / mesh.dimension);
      }
    }
  }
  return sums;
}

Array<double> closure_errors(const MeshView& mesh, std::span<const Index> edges,
                             std::span<const Index> boundary_faces, const double* normals,
                             int threads) {
  const auto largest_component = [dimension = std::size_t(mesh.dimension)](const double* table,
                                                                           std::size_t row) {
    double largest = 0;
    for (std::size_t axis = 0; axis < dimension; ++axis) {
      largest = std::max(largest, std::abs(table[row * dimension + axis]));
    }
    return largest;
  };
  const Array<double> sums = closure_vectors(mesh, edges, boundary_faces, normals, threads);
  Array<double> errors = filled_array(mesh.node_count(), 0.0, threads);
  for_each_edge_end(edges, errors.size(), threads,
                    [&](std::size_t node, std::size_t /*other*/, std::size_t edge) {
                      errors[node] = std::max(errors[node], largest_component(normals, edge));
                    });
  parallel_for(errors.size(), threads, [&](std::size_t node) {
    if (errors[node] > 0) errors[node] = largest_component(sums.data(), node) / errors[node];
  });
  return errors;
}

}  // namespace edgemetrics
