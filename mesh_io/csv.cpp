// The metrics as one table: a row per edge, then a row per node.
#include <fmt/ranges.h>

#include "mesh_io/codecs.hpp"

namespace edgemetrics {

void write_csv(OutputFile& file, const MeshOutput& output) {
  const auto dimension = std::size_t(output.mesh.dimension);
  file.print("kind,j,k,{},volume\n", std::string_view("nx,ny,nz,nw").substr(0, 3 * dimension - 1));
  for (std::size_t edge = 0; 2 * edge < output.edges.size(); ++edge) {
    file.print("edge,{},{},", output.edges[2 * edge], output.edges[2 * edge + 1]);
    file.print_row(output.normals.subspan(edge * dimension, dimension), ",", ",\n");
  }
  const std::string gap(dimension + 2, ',');
  for (std::size_t node = 0; node < output.volumes.size(); ++node)
    file.print("node,{}{}{}\n", node, gap, output.volumes[node]);
}

}  // namespace edgemetrics
