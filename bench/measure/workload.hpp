// From a MESH argument to a mesh in memory, refusing early what will not fit.
#pragma once

#include <functional>
#include <optional>

#include "kernels/variant.hpp"
#include "mesh_gen/grid.hpp"
#include "mesh_io/formats.hpp"

namespace edgemetrics {

struct MeshRequest {
  std::string text;  // a file, or square:N, cube:N, tesseract:N
  double perturb = 0;
  double stretch = 1;
  std::uint64_t seed = 1;

  /// Empty for a file. Throws for a grid that cannot be made, or a file with grid options.
  std::optional<GridSpec> grid() const;
  /// Valid UTF-8, without folders, with any grid options.
  std::string display_name() const;
  /// The same options on a grid of about this many cells.
  MeshRequest resized(int dimension, double cells) const;
};

struct MeshSize {
  int dimension;
  double nodes;
  double edges;
  double cells;

  static MeshSize of(const GridSpec& grid);
  /// The edges are estimated.
  static MeshSize of(const Mesh& mesh);

  // Peak bytes, the mesh included.
  double to_convert() const;
  double to_compute() const;
  double to_verify(const std::vector<const Variant*>& variants) const;
};

using MemoryEstimate = std::function<double(const MeshSize&)>;

MeshFile load_mesh(const MeshRequest& request, int threads, const MemoryEstimate& peak_bytes);

/// A mesh in one order, ready for the given variants.
struct Workload {
  std::string name;
  std::string order;
  Mesh mesh;
  Topology topology;
  double topology_seconds = 0;

  Workload(const MeshRequest& request, std::string order,
           const std::vector<const Variant*>& variants, int threads);

  /// Of the coordinates and cells.
  std::string fingerprint() const;
};

bool any_residual(const std::vector<const Variant*>& variants);

}  // namespace edgemetrics
