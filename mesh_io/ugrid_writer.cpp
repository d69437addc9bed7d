#include <bit>

#include "mesh_io/codecs.hpp"
#include "mesh_io/node_order.hpp"

namespace edgemetrics {

// Faces point into the domain, as FUN3D expects.
void write_ugrid(OutputFile& file, const MeshOutput& output) {
  static_assert(std::endian::native == std::endian::little,
                "the writers assume a little-endian machine");
  require_at_most_3d(file, output);
  const MeshView& mesh = output.mesh;
  const bool planar = mesh.dimension == 2;
  const auto put = [&](std::size_t value) { file.write_value(std::int32_t(value)); };
  const Blocks cells = mesh.blocks(), boundary = output.boundary.blocks(mesh.dimension);
  const auto put_count = [&](const Blocks& blocks, Shape shape) {
    const auto found = std::find_if(blocks.begin(), blocks.end(),
                                    [&](const Block& block) { return block.shape == shape; });
    put(found == blocks.end() ? 0 : found->size());
  };
  put(mesh.node_count());
  for (const Shape shape : ugrid_faces) put_count(planar ? cells : boundary, shape);
  for (const Shape shape : ugrid_cells) put_count(cells, shape);
  for (std::size_t i = 0; i < mesh.points.size(); ++i) {
    file.write_value(mesh.points[i]);
    if (planar && i % 2 == 1) file.write_value(0.0);
  }
  if (!planar) {
    for (std::size_t face = 0; face < boundary.rows(); ++face) {
      const auto nodes = boundary[face];
      for (std::size_t i = nodes.size(); i > 0; --i) put(nodes[i % nodes.size()] + 1);
    }
    for (const std::int64_t tag : output.boundary_tags) file.write_value(narrow_tag(file, tag));
  }
  for (const Block& block : cells) {
    for (std::size_t row = 0; row < block.size(); ++row) {
      for (const Index node : in_file_order(NodeOrder::ugrid, block.shape, block[row]))
        put(node + 1);
    }
  }
  if (!planar) return;
  for (std::size_t cell = 0; cell < cells.rows(); ++cell) put(1);
  put(boundary.rows());
  for (std::size_t face = 0; face < boundary.rows(); ++face) {
    for (const Index node : boundary[face]) put(node + 1);
    file.write_value(narrow_tag(file, output.boundary_tags[face]));
  }
}

}  // namespace edgemetrics
