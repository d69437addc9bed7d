#pragma once

#include "kernels/variant.hpp"

namespace edgemetrics {

/// The arrays that one variant writes; the others stay empty.
struct Results {
  Array<double> normals;
  Array<double> volumes;
  Array<double> residual;
  Array<double> gradients;

  Results() = default;

  /// Filled with NaN, so that an unwritten entry shows, by the threads that will use the pages.
  Results(const Variant& variant, const MeshView& mesh, const Topology& topology, int threads) {
    const auto poisoned = [&](bool written, std::size_t count) {
      return filled_array(written ? count : 0, std::numeric_limits<double>::quiet_NaN(), threads);
    };
    normals =
        poisoned(variant.writes_normals(), topology.edge_count() * std::size_t(mesh.dimension));
    volumes = poisoned(variant.writes_volumes(), mesh.node_count());
    residual = poisoned(variant.writes_residual(), mesh.node_count());
    gradients = poisoned(variant.writes_residual(), mesh.points.size());
  }

  Outputs<> outputs() {
    return {normals.data(), volumes.data(), residual.data(), gradients.data()};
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
