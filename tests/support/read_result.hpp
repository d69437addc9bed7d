// What a user learns about a file that was accepted.
#pragma once

#include "mesh_io/formats.hpp"
#include "support/meshes.hpp"

namespace edgemetrics::test {

struct ReadResult {
  std::size_t cells = 0;
  double volume = 0;
  std::map<std::string, int> faces;  // by the tag's name, or else its number
  std::vector<std::string> notes;

  explicit ReadResult(const MeshFile& file) : cells(file.mesh.cell_count()) {
    Prepared given(file.mesh);
    const Array<double> volumes = given.run("metrics/fused/owner").volumes;
    volume = double(std::accumulate(volumes.begin(), volumes.end(), 0.0L));
    const auto& names = file.mesh.labels.names;
    for (const std::int64_t tag : tags_of_faces(given.mesh, given.topology.boundary))
      ++faces[names.contains(tag) ? names.at(tag) : std::to_string(tag)];
    notes = notes_on(file, given.topology.boundary);
  }
};

}  // namespace edgemetrics::test
