#include <fmt/ranges.h>

#include "mesh/boundary.hpp"
#include "mesh_io/formats.hpp"

namespace edgemetrics {
namespace {

std::size_t cell_with(const Blocks& cells, std::span<const Index> face) {
  for (std::size_t cell = 0; cell < cells.rows(); ++cell) {
    const auto nodes = cells[cell];
    const auto in_cell = [&](Index node) {
      return std::count(nodes.begin(), nodes.end(), node) > 0;
    };
    if (cells.holding(cell).shape != Shape::tetrahedron &&
        std::all_of(face.begin(), face.end(), in_cell))
      return cell;
  }
  return cells.rows();
}

}  // namespace

std::vector<std::string> notes_on(const MeshFile& file, const Faces& boundary) {
  std::vector<std::string> notes;
  const Mesh& mesh = file.mesh;
  if (const auto quads = nonconforming_quads(boundary); !quads.empty()) {
    const auto face = Block{Shape::quad, boundary.quads}[quads.front()];
    notes.push_back(fmt::format(
        "{}: the mesh is not conforming: {} quadrilateral faces meet triangles, and both sides "
        "count as "
        "boundary. The first has the nodes {} (counted from 0) and a corner at ({})",
        file.origin.place_of(cell_with(mesh.blocks(), face)), quads.size(), fmt::join(face, " "),
        fmt::join(std::span(mesh.points).subspan(3 * std::size_t(face[0]), 3), ", ")));
  }
  return notes;
}

}  // namespace edgemetrics
