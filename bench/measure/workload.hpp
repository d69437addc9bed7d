// From a MESH argument to a mesh in memory, refusing early what will not fit.
#pragma once

#include <functional>
#include <optional>

#include "bench/measure/memory_needs.hpp"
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

using MemoryEstimate = std::function<double(const MeshSize&)>;

MeshFile load_mesh(const MeshRequest& request, int threads, const MemoryEstimate& peak_bytes);

/// A mesh in one order, with its edges.
struct Workload {
  std::string name;
  std::string order;
  Mesh mesh;
  Topology topology;
  double topology_seconds = 0;

  Workload(const MeshRequest& request, std::string order, const MemoryEstimate& peak_bytes,
           int threads);

  MeshSize size() const { return MeshSize::of(mesh, topology.edge_count()); }
  /// Of the coordinates and cells.
  std::string fingerprint() const;
};

}  // namespace edgemetrics
