// The unit square, cube and tesseract, as a grid of boxes that are kept whole or cut into cells.
#pragma once

#include <optional>
#include <string>

#include "mesh/mesh.hpp"

namespace edgemetrics {

enum class GridCells {
  simplices,  // D! to a box: Kuhn's subdivision
  boxes,      // quadrilaterals or hexahedra
  hybrid      // two prisms to a box in the lower half of the layers, and tetrahedra above
};

struct GridSpec {
  int dimension = 3;
  std::size_t side = 1;  // boxes a side
  double perturb = 0;    // 0 to 1: the share of the largest displacement that cannot invert a cell
  double stretch = 1;    // aspect ratio of the layer at the wall where the last coordinate is 0
  std::uint64_t seed = 1;
  GridCells cells = GridCells::simplices;

  /// Returns a name such as "cube:64".
  std::string name() const;

  /// The layers of boxes, from the wall, that are not cut into simplices.
  std::size_t wall_layers() const;

  // Doubles, so that a size past any integer type can still be reported.
  double node_count() const;
  double count_of(Shape shape) const;
  double cell_count() const;
  double edge_count() const;

  /// The same kind of grid, with about this many cells and at least 2 boxes a side.
  GridSpec resized(double cell_count) const;
};

/// "square:N, cube:N, ..."
std::string grid_names();

/// Empty unless `text` starts with one of those names; throws if the rest is bad.
std::optional<GridSpec> parse_grid_name(const std::string& text);

/// The grid of this mesh's dimension and about its size whose shares of each shape are nearest.
GridSpec nearest_grid(const MeshView& mesh);

/// Throws InvalidArgument or TooLarge for a grid that cannot be made.
void check_grid(const GridSpec& spec);

/// The sides are tagged 1 to 2 D: xmin, xmax, ymin and so on.
Mesh generate_grid(const GridSpec& spec, int threads);

}  // namespace edgemetrics
