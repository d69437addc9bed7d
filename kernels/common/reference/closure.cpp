#include "kernels/common/reference/closure.hpp"

#include <cmath>
#include <optional>

#include "kernels/common/reference/dual_cells.hpp"
#include "kernels/common/reference/edge_ends.hpp"
#include "mesh/simplex.hpp"

namespace edgemetrics {
namespace {

template <int D>
double largest_component(const Vec<D>& vector) {
  double largest = 0;
  unrolled<D>([&](int axis) { largest = std::max(largest, std::abs(vector[axis])); });
  return largest;
}

/// If `sizes` is not null, this also adds the largest component of each normal there, at both its
/// nodes. That spares a second pass.
template <int D>
void sum_normals(const MeshView& mesh, std::span<const Index> edges, const Faces& boundary,
                 const double* normals, int threads, std::size_t window_nodes, double* sizes,
                 const ClosureVisitor& visit) {
  const EdgeEnds ends(edges, threads);
  for (std::size_t start = 0; start < mesh.node_count(); start += window_nodes) {
    const Range window{start, std::min(mesh.node_count(), start + window_nodes)};
    Array<double> sums = filled_array(window.size() * D, 0.0, threads);
    const auto add = [table = sums.data(), start](std::size_t node, const Vec<D>& area) {
      set_row<D>(table, node - start, row_of<D>(table, node - start) + area);
    };
    ends.for_each(window,
                  [&](std::size_t node, std::size_t other, std::size_t edge) {
                    const Vec<D> normal = row_of<D>(normals, edge);
                    add(node, node < other ? normal : -normal);
                    if (sizes != nullptr) sizes[node] += largest_component(normal);
                  },
                  {{sums.data(), D}, {sizes == nullptr ? sums.data() : sizes + start, 1}});
    const Sections faces = boundary.sections(D);
    // Each thread reads all faces and adds to its own nodes, so the sums keep their order.
    parallel_ranges(window.size(), threads, [&](Range own) {
      for (std::size_t face = 0; face < faces.rows(); ++face) {
        const std::span<const Index> nodes = faces[face];
        std::optional<Vec<D>> share;  // the corners of a simplex have the same
        for (std::size_t corner = 0; corner < nodes.size(); ++corner) {
          if (nodes[corner] - start - own.begin >= own.size()) continue;
          if (!share || nodes.size() > D) {
            const auto normal = exact_corner_normal(mesh, nodes, corner);
            share = Vec<D>::of([&](int axis) { return double(normal[axis]); });
          }
          add(nodes[corner], *share);
        }
      }
    });
    visit(window, sums.data());
  }
}

}  // namespace

void visit_closure_vectors(const MeshView& mesh, std::span<const Index> edges,
                           const Faces& boundary, const double* normals, int threads,
                           const ClosureVisitor& visit, std::size_t window_nodes) {
  with_dimension(mesh.dimension, [&](auto dimension) {
    sum_normals<dimension>(mesh, edges, boundary, normals, threads, window_nodes, nullptr, visit);
  });
}

Array<double> closure_errors(const MeshView& mesh, std::span<const Index> edges,
                             const Faces& boundary, const double* normals, int threads) {
  Array<double> errors = filled_array(mesh.node_count(), 0.0, threads);
  with_dimension(mesh.dimension, [&](auto dimension) {
    constexpr int D = dimension;
    sum_normals<D>(mesh, edges, boundary, normals, threads, closure_window_nodes, errors.data(),
                   [&](Range nodes, const double* sums) {
                     parallel_for(nodes.size(), threads, [&](std::size_t i) {
                       double& error = errors[nodes.begin + i];
                       if (error > 0) error = largest_component(row_of<D>(sums, i)) / error;
                     });
                   });
  });
  return errors;
}

}  // namespace edgemetrics
