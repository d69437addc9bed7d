// The unit square, cube and tesseract, each grid cell cut into D! simplices (Kuhn's subdivision).
#pragma once

#include <optional>
#include <string>

#include "mesh/mesh.hpp"

namespace edgemetrics {

struct GridSpec {
  int dimension = 3;
  std::size_t side = 1;  // cells a side
  double perturb = 0;    // 0 to 1: the share of the largest displacement that cannot invert a cell
  double stretch = 1;    // aspect ratio of the layer at the wall where the last coordinate is 0
  std::uint64_t seed = 1;

  /// For instance "cube:64".
  std::string name() const;

  // Doubles, so that a size past any integer type can still be reported.
  double node_count() const;
  double cell_count() const;
  double edge_count() const;
};

/// Empty unless `text` starts with "square:", "cube:" or "tesseract:"; throws if the rest is bad.
std::optional<GridSpec> parse_grid_name(const std::string& text);

/// Throws InvalidArgument or TooLarge for a grid that cannot be made.
void check_grid(const GridSpec& spec);

/// The sides are tagged 1 to 2 D: xmin, xmax, ymin and so on.
Mesh generate_grid(const GridSpec& spec, int threads);

}  // namespace edgemetrics
