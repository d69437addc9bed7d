// The metrics as one table: a row per edge, then a row per node.
#include "mesh_io/codecs.hpp"
#include "mesh_io/text_rows.hpp"

namespace edgemetrics {

void write_csv(OutputFile& file, const MeshOutput& output) {
  const auto dimension = std::size_t(output.mesh.dimension);
  file.print("kind,j,k,{},volume\n", std::string_view("nx,ny,nz,nw").substr(0, 3 * dimension - 1));
  print_rows(file, output.edges.size() / 2, [&](Text& text, std::size_t edge) {
    text << "edge," << output.edges[2 * edge] << ',' << output.edges[2 * edge + 1] << ',';
    text.join(output.normals.subspan(edge * dimension, dimension), ',') << ",\n";
  });
  const std::string gap(dimension + 2, ',');
  print_rows(file, output.volumes.size(), [&](Text& text, std::size_t node) {
    text << "node," << node << gap << output.volumes[node] << '\n';
  });
}

}  // namespace edgemetrics
