#include <charconv>
#include <cmath>

#include "base/message.hpp"
#include "mesh/simplex.hpp"
#include "mesh_gen/grid.hpp"

namespace edgemetrics {
namespace {

struct GridKind {
  const char* name;
  int dimension;
  GridCells cells;

  GridSpec spec(std::size_t side) const {
    return {.dimension = dimension, .side = side, .cells = cells};
  }
};

constexpr std::array<GridKind, 6> grid_kinds{{{"square", 2, GridCells::simplices},
                                              {"cube", 3, GridCells::simplices},
                                              {"tesseract", 4, GridCells::simplices},
                                              {"quads", 2, GridCells::boxes},
                                              {"hexes", 3, GridCells::boxes},
                                              {"hybrid", 3, GridCells::hybrid}}};

/// A grid of this side is so large that rounding its layers does not change its shares of each
/// shape.
constexpr std::size_t typical_side = 100;

}  // namespace

std::string GridSpec::name() const {
  for (const GridKind& kind : grid_kinds) {
    if (kind.dimension == dimension && kind.cells == cells) return message(kind.name, ":", side);
  }
  throw InvalidArgument("there is no such grid; choose " + grid_names());
}

std::size_t GridSpec::wall_layers() const {
  return cells == GridCells::simplices ? 0 : cells == GridCells::boxes ? side : side - side / 2;
}

double GridSpec::node_count() const { return std::pow(double(side) + 1, dimension); }

double GridSpec::count_of(Shape shape) const {
  const double layer = std::pow(side, dimension - 1);
  if (shape == simplex_of(dimension))
    return factorial(dimension) * layer * double(side - wall_layers());
  if (cells == GridCells::hybrid)
    return shape == Shape::prism ? 2 * layer * double(wall_layers()) : 0;
  return shape == (dimension == 2 ? Shape::quad : Shape::hexahedron) ? layer * double(wall_layers())
                                                                     : 0;
}

double GridSpec::cell_count() const {
  double count = 0;
  for (const Shape shape : all_shapes) count += count_of(shape);
  return count;
}

double GridSpec::edge_count() const {
  const auto n = double(side);
  if (cells == GridCells::boxes) return dimension * n * std::pow(n + 1, dimension - 1);
  // A layer of prisms lacks the diagonals of its upright faces and of its boxes.
  return std::pow(2 * n + 1, dimension) - node_count() - double(wall_layers()) * n * (3 * n + 2);
}

GridSpec GridSpec::resized(double cell_count) const {
  GridSpec spec = *this;
  spec.side = typical_side;
  const double scale = std::pow(cell_count / spec.cell_count(), 1.0 / dimension);
  spec.side = std::size_t(std::max(std::round(typical_side * scale), 2.0));
  return spec;
}

std::string grid_names() {
  std::string names;
  for (const GridKind& kind : grid_kinds)
    names += message(names.empty() ? "" : ", ", kind.name, ":N");
  return names;
}

std::optional<GridSpec> parse_grid_name(const std::string& text) {
  for (const GridKind& kind : grid_kinds) {
    const std::string prefix = message(kind.name, ":");
    if (!text.starts_with(prefix)) continue;
    GridSpec spec = kind.spec(0);
    const char* end = text.data() + text.size();
    const auto parsed = std::from_chars(text.data() + prefix.size(), end, spec.side);
    if (parsed.ec != std::errc{} || parsed.ptr != end || spec.side == 0) {
      throw InvalidArgument(message("'", text, "': expected ", prefix,
                                    "N, with N cells a side, a whole number from 1"));
    }
    return spec;
  }
  return std::nullopt;
}

GridSpec nearest_grid(const MeshView& mesh) {
  const auto cells = double(mesh.cell_count());
  GridSpec nearest;
  double most_in_common = -1;
  for (const GridKind& kind : grid_kinds) {
    if (kind.dimension != mesh.dimension) continue;
    const GridSpec spec = kind.spec(typical_side);
    double in_common = 0;
    for (const Section& section : mesh.sections()) {
      // No generator makes pyramids. They come with the layers that prisms stand for.
      const Shape shape = section.shape == Shape::pyramid ? Shape::prism : section.shape;
      in_common +=
          std::min(double(section.size()) / cells, spec.count_of(shape) / spec.cell_count());
    }
    if (in_common <= most_in_common) continue;
    most_in_common = in_common;
    nearest = spec;
  }
  return nearest.resized(cells);
}

void check_grid(const GridSpec& spec) {
  if (!(spec.perturb >= 0 && spec.perturb <= 1)) {
    throw InvalidArgument(message("--perturb must be from 0 to 1, not ", spec.perturb));
  }
  if (!(spec.stretch >= 1 && spec.stretch <= 1e9)) {
    throw InvalidArgument(message("--stretch must be from 1 to 1e9, not ", spec.stretch));
  }
  if (spec.stretch > 1 && spec.side < 2) {
    throw InvalidArgument("--stretch needs at least 2 cells a side");
  }
  require_index_range(spec.cell_count(), "cells");
  require_index_range(spec.edge_count(), "edges");
}

}  // namespace edgemetrics
