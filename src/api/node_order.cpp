#include <cmath>

#include "base/arguments.hpp"
#include "edgemetrics/edgemetrics.hpp"
#include "mesh/bounding_cube.hpp"
#include "mesh/node_order.hpp"

namespace edgemetrics {

std::vector<std::int32_t> hilbert_order(int dimension, std::span<const double> coordinates) {
  require_dimension(dimension);
  require_rows(coordinates.size(), std::size_t(dimension), "coordinates");
  const MeshView nodes{dimension, coordinates, {}};
  require_index_range(double(nodes.node_count()), "nodes");
  if (coordinates.empty()) return {};
  for (std::size_t i = 0; i < coordinates.size(); ++i) {
    if (std::isfinite(coordinates[i])) continue;
    throw InvalidMesh(message("node ", i / std::size_t(dimension),
                              " (counted from 0) has a coordinate that is not finite"));
  }
  if (!std::isfinite(bounding_cube(nodes).side))
    throw InvalidMesh("the coordinates span more than a double can hold");
  const Array<Index> order = hilbert_order(nodes, 1);
  return {order.begin(), order.end()};
}

}  // namespace edgemetrics
