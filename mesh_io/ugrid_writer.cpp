#include <bit>

#include "mesh_io/codecs.hpp"
#include "mesh_io/node_order.hpp"

namespace edgemetrics {

// Faces point into the domain, as FUN3D expects.
void write_ugrid(OutputFile& file, const MeshOutput& output) {
  static_assert(std::endian::native == std::endian::little,
                "the writers assume a little-endian machine");
  require_at_most_3d(file, output);
  if (!output.tag_names.empty())
    output.leave_out("the names of its tags, which belong in a .mapbc with their conditions");
  const MeshView& mesh = output.mesh;
  const bool planar = mesh.dimension == 2;
  const auto put = [&](std::size_t value) { file.write_value(std::int32_t(value)); };
  const Sections cells = mesh.sections(), boundary = output.boundary.sections(mesh.dimension);
  const auto put_count = [&](const Sections& sections, Shape shape) {
    const auto found = std::find_if(sections.begin(), sections.end(),
                                    [&](const Section& section) { return section.shape == shape; });
    put(found == sections.end() ? 0 : found->size());
  };
  put(mesh.node_count());
  for (const Shape shape : ugrid_faces) put_count(planar ? cells : boundary, shape);
  for (const Shape shape : ugrid_cells) put_count(cells, shape);
  for (std::size_t node = 0; node < mesh.node_count(); ++node)
    file.write_value(output.point_in_space(node));
  if (!planar) {
    for (std::size_t face = 0; face < boundary.rows(); ++face) {
      const auto nodes = boundary[face];
      for (std::size_t i = nodes.size(); i > 0; --i) put(nodes[i % nodes.size()] + 1);
    }
    for (const std::int64_t tag : output.boundary_tags) file.write_value(narrow_tag(file, tag));
  }
  for (const Section& section : cells) {
    for (std::size_t row = 0; row < section.size(); ++row) {
      for (const Index node : in_file_order(NodeOrder::ugrid, section.shape, section[row]))
        put(node + 1);
    }
  }
  const std::span<const std::int64_t> ids = output.cell_tags();
  if (!planar && ids.empty()) return;
  // The optional record of volume ids follows a count of the tetrahedra in boundary layers.
  if (!planar) put(0);
  for (std::size_t cell = 0; cell < cells.rows(); ++cell)
    file.write_value(ids.empty() ? 1 : narrow_tag(file, ids[cell]));
  if (!planar) return;
  put(boundary.rows());
  for (std::size_t face = 0; face < boundary.rows(); ++face) {
    for (const Index node : boundary[face]) put(node + 1);
    file.write_value(narrow_tag(file, output.boundary_tags[face]));
  }
}

}  // namespace edgemetrics
