#include <fmt/ranges.h>

#include "mesh_io/codecs.hpp"
#include "mesh_io/vtk/kinds.hpp"

namespace edgemetrics {
namespace {

/// SU2 takes a marker's name as one word.
std::string marker_name(const MeshOutput& output, std::int64_t tag) {
  const auto named = output.tag_names.find(tag);
  if (named == output.tag_names.end() || named->second.empty())
    return tag == 0 ? "untagged" : std::to_string(tag);
  std::string name = named->second;
  std::replace_if(
      name.begin(), name.end(), [](unsigned char c) { return c <= ' '; }, '_');
  return name;
}

}  // namespace

void write_su2(OutputFile& file, const MeshOutput& output) {
  require_at_most_3d(file, output);
  const MeshView& mesh = output.mesh;
  const auto dimension = std::size_t(mesh.dimension);
  const auto print_element = [&](const Blocks& blocks, std::size_t row) {
    const Shape shape = blocks.holding(row).shape;
    file.print("{} {}\n", code_for(vtk_kinds, shape),
               fmt::join(in_file_order(NodeOrder::su2, shape, blocks[row]), " "));
  };
  const Blocks cells = mesh.blocks(), boundary = output.boundary.blocks(mesh.dimension);
  file.print("NDIME= {}\nNELEM= {}\n", dimension, cells.rows());
  for (std::size_t cell = 0; cell < cells.rows(); ++cell) print_element(cells, cell);
  file.print("NPOIN= {}\n", mesh.node_count());
  for (std::size_t node = 0; node < mesh.node_count(); ++node) {
    file.print_row(mesh.points.subspan(node * dimension, dimension), " ", "\n");
  }
  // Untagged faces come last, so that tags 1, 2, ... read back unchanged.
  std::map<std::pair<bool, std::int64_t>, std::vector<std::size_t>> markers;
  for (std::size_t face = 0; face < output.boundary_tags.size(); ++face) {
    markers[{output.boundary_tags[face] == 0, output.boundary_tags[face]}].push_back(face);
  }
  file.print("NMARK= {}\n", markers.size());
  for (const auto& [key, faces] : markers) {
    file.print("MARKER_TAG= {}\nMARKER_ELEMS= {}\n", marker_name(output, key.second), faces.size());
    for (const std::size_t face : faces) print_element(boundary, face);
  }
}

}  // namespace edgemetrics
