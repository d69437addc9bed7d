#include <fmt/ranges.h>

#include "mesh_io/codecs.hpp"
#include "mesh_io/gmsh_tables.hpp"

namespace edgemetrics {

// Format 2.2 text, which every version of Gmsh and most other tools read.
void write_gmsh(OutputFile& file, const MeshOutput& output) {
  require_at_most_3d(file, output);
  const MeshView& mesh = output.mesh;
  const auto dimension = std::size_t(mesh.dimension);
  file.print("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n{}\n", output.tag_names.size());
  for (auto [tag, name] : output.tag_names) {
    std::replace_if(
        name.begin(), name.end(), [](unsigned char c) { return c < ' ' || c == '"'; }, '_');
    file.print("{} {} \"{}\"\n", dimension - 1, narrow_tag(file, tag), name);
  }
  file.print("$EndPhysicalNames\n$Nodes\n{}\n", mesh.node_count());
  for (std::size_t node = 0; node < mesh.node_count(); ++node) {
    file.print("{} ", node + 1);
    file.print_row(mesh.points.subspan(node * dimension, dimension), " ",
                   dimension == 2 ? " 0\n" : "\n");
  }
  file.print("$EndNodes\n$Elements\n{}\n", output.boundary_tags.size() + mesh.cell_count());
  std::size_t number = 0;
  const auto print_element = [&](const Blocks& blocks, std::size_t row, std::int32_t tag) {
    // Entity tags must be positive, so untagged faces take the highest.
    file.print("{} {} 2 {} {}", ++number, code_for(gmsh_kinds, blocks.holding(row).shape), tag,
               tag > 0 ? tag : max_index_count - 1);
    for (const Index node : blocks[row]) file.print(" {}", node + 1);
    file.print("\n");
  };
  const Blocks cells = mesh.blocks(), boundary = output.boundary.blocks(mesh.dimension);
  for (std::size_t face = 0; face < boundary.rows(); ++face)
    print_element(boundary, face, narrow_tag(file, output.boundary_tags[face]));
  for (std::size_t cell = 0; cell < cells.rows(); ++cell) print_element(cells, cell, 1);
  file.print("$EndElements\n");
}

}  // namespace edgemetrics
