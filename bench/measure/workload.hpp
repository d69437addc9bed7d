// Turns a MESH argument into a mesh in memory, and refuses early what will not fit.
#pragma once

#include <functional>
#include <optional>

#include "bench/measure/memory_needs.hpp"
#include "mesh_io/formats.hpp"

namespace edgemetrics {

struct MeshRequest {
  std::string text;  // a file, or one of grid_names()
  double perturb = 0;
  double stretch = 1;
  std::uint64_t seed = 1;

  /// Returns nothing for a file. Throws for a grid that cannot be made, or a file with grid
  /// options.
  std::optional<GridSpec> grid() const;
  /// Returns the name as valid UTF-8, without folders and with any grid options.
  std::string display_name() const;
};

using MemoryEstimate = std::function<double(const MeshSize&)>;

/// What to say when an allocation fails although the mesh seemed to fit.
std::string out_of_memory_text();

MeshFile load_mesh(const MeshRequest& request, int threads, const MemoryEstimate& peak_bytes);

/// Winds the cells, reports any fault with its place in the file, and prints the notes on the mesh.
Topology inspect(MeshFile& file, int threads);

void print_note(const std::string& note);

/// Returns how many there are.
std::size_t print_notes(const MeshFile& file, const Faces& boundary);

/// Returns a hash of the coordinates and the cells.
std::string fingerprint_of(const Mesh& mesh);

/// A mesh in one order, with its edges.
struct Workload {
  std::string name;
  std::string order;
  Mesh mesh;
  Topology topology;
  double topology_seconds = 0;

  Workload(const MeshRequest& request, std::string order, const MemoryEstimate& peak_bytes,
           int threads);

  MeshSize size() const;

 private:
  Index widest_edge_ = 0;
};

}  // namespace edgemetrics
