// The part of MeshBuilder that makes a 2D mesh of cells whose nodes have three coordinates.
#include <fmt/format.h>

#include <cmath>

#include "mesh_io/mesh_builder.hpp"

namespace edgemetrics {

// Only nodes that cells use count. Of several constant axes the steadiest is taken, and else z.
std::optional<std::size_t> MeshBuilder::constant_axis(std::initializer_list<Shape> shapes) const {
  check_zone();
  std::array<double, 3> low{HUGE_VAL, HUGE_VAL, HUGE_VAL}, high{-HUGE_VAL, -HUGE_VAL, -HUGE_VAL};
  for (const Shape shape : shapes) {
    for (const std::size_t node : elements(shape).nodes) {
      for (std::size_t axis = 0; axis < 3; ++axis) {
        low[axis] = std::min(low[axis], points[3 * node + axis]);
        high[axis] = std::max(high[axis], points[3 * node + axis]);
      }
    }
  }
  const auto spread = [&](std::size_t axis) { return high[axis] - low[axis]; };
  // A rotation leaves noise in proportion to the extent. Thin 3D cells must not pass for that.
  const double extent =
      table_of(*shapes.begin()).dimension == 2 ? std::max({spread(0), spread(1), spread(2)}) : 0;
  std::optional<std::size_t> constant;
  for (const std::size_t axis : {2, 1, 0}) {
    const double noise = std::max(2e-12, 4 * precision) * extent +
                         std::max(16 * double_precision, 2 * precision) * std::abs(low[axis]);
    if (spread(axis) <= noise && (!constant || spread(axis) < spread(*constant))) constant = axis;
  }
  return constant;
}

std::size_t MeshBuilder::require_flat() const {
  if (const auto axis = constant_axis({Shape::triangle, Shape::quad})) return *axis;
  const Shape shape = count_of(Shape::triangle) > 0 ? Shape::triangle : Shape::quad;
  const auto z_of = [&](std::size_t node) { return points[3 * node + 2]; };
  const double first = z_of(elements(shape).nodes[0]);
  double farthest = first;
  std::uint64_t place_of_farthest = 0;
  for (const Shape other : {Shape::triangle, Shape::quad}) {
    const Elements& cells = elements(other);
    for (std::size_t i = 0; i < cells.nodes.size(); ++i) {
      if (std::abs(z_of(cells.nodes[i]) - first) <= std::abs(farthest - first)) continue;
      farthest = z_of(cells.nodes[i]);
      place_of_farthest = cells.places[i / corners_of(other)];
    }
  }
  fail_at(place_of_farthest,
          fmt::format("the mesh is a curved or tilted surface: it has {}, no 3D cells, and z is "
                      "both {} and {}; a 2D mesh must lie in a plane of constant x, y or z",
                      counts_from(2), first, farthest));
}

void MeshBuilder::flatten() {
  const std::size_t dropped = require_flat(), nodes = node_count();
  const std::array<std::size_t, 2> kept{dropped == 0 ? 1U : 0U, dropped == 2 ? 1U : 2U};
  const Shape shape = count_of(Shape::triangle) > 0 ? Shape::triangle : Shape::quad;
  if (dropped != 2) {
    note_at(elements(shape).places[0],
            fmt::format("{} is constant, so {} and {} are taken as the two axes of a 2D mesh",
                        "xyz"[dropped], "xyz"[kept[0]], "xyz"[kept[1]]));
  }
  const Plane plane{dropped, points[3 * std::size_t{elements(shape).nodes[0]} + dropped]};
  if (plane.axis != 2 || plane.level != 0) {
    extras.plane = plane;
    extras.keep(fmt::format("its plane, {} = {}", "xyz"[plane.axis], plane.level));
  }
  for (std::size_t i = 0; i < 2 * nodes; ++i) points[i] = points[i / 2 * 3 + kept[i % 2]];
  points.resize(2 * nodes);
  coordinates = 2;
}

}  // namespace edgemetrics
