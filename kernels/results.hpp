#pragma once

#include "kernels/variant.hpp"

namespace edgemetrics {

/// The arrays that variants write. Those that none has needed are empty.
struct Results {
  Array<double> normals;
  Array<double> volumes;
  Array<double> residual;
  Array<double> gradients;
  /// A shorter result takes its start, so that the pages stay where they are.
  Array<double> solver_rows;
  Array<float> solver_floats;
  std::shared_ptr<const Array<Index>> sweep_order;
  Array<double> swept;
  Array<double> swept_corners;

  Results() = default;

  Results(const Variant& variant, const MeshView& mesh, const Topology& topology, int threads) {
    poison(variant, mesh, topology, threads);
  }

  /// Fills what the variant writes with NaN, so that an unwritten entry shows. Missing arrays are
  /// added, and so placed by the threads that will use them.
  void poison(const Variant& variant, const MeshView& mesh, const Topology& topology, int threads) {
    const auto fill = [&]<class T>(Array<T>& array, std::size_t count) {
      array.resize(count);
      parallel_ranges(count, threads, [&](Range range) {
        std::fill_n(array.data() + range.begin, range.size(), std::numeric_limits<T>::quiet_NaN());
      });
    };
    if (variant.writes_normals())
      fill(normals, topology.edge_count() * std::size_t(mesh.dimension));
    if (variant.writes_volumes()) fill(volumes, mesh.node_count());
    if (variant.sweeps()) {
      fill(swept, topology.edge_count());
      fill(swept_corners, topology.boundary.simplices.size() + topology.boundary.quads.size());
    }
    if (variant.solver_loop) {
      const SolverLoop loop = *variant.solver_loop;
      const auto fill_start = [&](auto& array, std::size_t count) {
        const std::size_t size = std::max(array.size(), count);
        fill(array, count);
        array.resize(size);
      };
      fill_start(solver_rows, mesh.node_count() * widths_of(loop, mesh.dimension).per_target);
      fill_start(solver_floats,
                 floats_of(loop, mesh.dimension, mesh.node_count(), topology.edge_count()));
      sweep_order.reset();
    }
    if (variant.advects()) fill(residual, mesh.node_count());
    if (variant.advects() || variant.is_adjoint()) fill(gradients, mesh.points.size());
  }

  Outputs<> outputs() {
    return {normals.data(),       volumes.data(),       residual.data(),
            gradients.data(),     solver_rows.data(),   swept.data(),
            swept_corners.data(), solver_floats.data(), &sweep_order};
  }
};

/// Prepares a variant and applies it once.
inline Results evaluate(const Variant& variant, const MeshView& mesh, const Topology& topology,
                        const Inputs<>& in, int threads) {
  const auto kernel = variant.prepare(mesh, topology, {threads});
  Results results(variant, mesh, topology, threads);
  kernel->apply(in, results.outputs());
  return results;
}

/// The inputs of a variant that needs only coordinates.
inline Inputs<> geometry_of(const MeshView& mesh) {
  Inputs<> in;
  in.points = mesh.points.data();
  return in;
}

}  // namespace edgemetrics
