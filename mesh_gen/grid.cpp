#include "mesh_gen/grid.hpp"

#include <cmath>
#include <numeric>

#include "base/message.hpp"
#include "base/parallel.hpp"
#include "base/random.hpp"

namespace edgemetrics {
namespace {

/// Grid lines from 0 to 1 whose spacing grows geometrically from 1 / (side * stretch).
std::vector<double> grid_lines(std::size_t side, double stretch) {
  std::vector<double> lines(side + 1);
  const auto count = double(side);
  const auto position = [&](double growth, double line) {
    return std::expm1(growth * line) / std::expm1(growth * count);
  };
  double low = 0;
  double high = 2 * std::log(count * stretch) / std::max(count - 1, 1.0);
  for (int step = 0; step < 100; ++step) {
    const double middle = (low + high) / 2;
    (position(middle, 1) > 1 / (count * stretch) ? low : high) = middle;
  }
  for (std::size_t i = 0; i <= side; ++i) {
    lines[i] = stretch == 1 ? double(i) / count : position(high, double(i));
  }
  return lines;
}

/// Scaled by its box, a simplex's path of edges is the identity matrix. Moving each coordinate by
/// less than 1 / (2 D) of the smaller adjacent spacing keeps that matrix diagonally dominant, so
/// no simplex inverts, and no corner of another cell. Boundary nodes slide within their sides.
Array<double> grid_points(const GridSpec& spec, int threads) {
  const auto dimension = std::size_t(spec.dimension);
  const std::vector<double> even = grid_lines(spec.side, 1);
  const std::vector<double> stretched = grid_lines(spec.side, spec.stretch);
  const double reach = 0.99 * spec.perturb / double(2 * dimension);
  Array<double> points(std::size_t(spec.node_count()) * dimension);
  parallel_for(points.size() / dimension, threads, [&](std::size_t node) {
    auto rest = Index(node);
    for (std::size_t axis = 0; axis < dimension; ++axis, rest /= Index(spec.side + 1)) {
      const std::vector<double>& lines = axis + 1 == dimension ? stretched : even;
      const std::size_t i = rest % Index(spec.side + 1);
      const std::size_t entry = node * dimension + axis;
      points[entry] = lines[i];
      if (i == 0 || i == spec.side) continue;
      const double spacing = std::min(lines[i] - lines[i - 1], lines[i + 1] - lines[i]);
      points[entry] += reach * spacing * random_signed_unit(spec.seed, entry);
    }
  });
  return points;
}

/// Boxes from node `origin` on: along each axis, its node stride and their number.
struct Boxes {
  Index origin = 0;
  std::vector<Index> strides;
  std::vector<Index> counts;

  /// The faces of the boxes at one end of an axis.
  Boxes side(std::size_t axis, bool upper) const {
    Boxes faces = *this;
    if (upper) faces.origin += counts[axis] * strides[axis];
    faces.strides.erase(faces.strides.begin() + std::ptrdiff_t(axis));
    faces.counts.erase(faces.counts.begin() + std::ptrdiff_t(axis));
    return faces;
  }

  /// Repeats the same nodes in every box. They are given as offsets from a box's lowest corner.
  Array<Index> tiled(const std::vector<Index>& offsets, int threads) const {
    const std::size_t boxes =
        std::accumulate(counts.begin(), counts.end(), std::size_t{1}, std::multiplies<>());
    Array<Index> nodes(boxes * offsets.size());
    parallel_for(boxes, threads, [&](std::size_t box) {
      Index corner = origin;
      auto rest = Index(box);
      for (std::size_t axis = 0; axis < strides.size(); ++axis) {
        corner += rest % counts[axis] * strides[axis];
        rest /= counts[axis];
      }
      std::transform(offsets.begin(), offsets.end(), &nodes[box * offsets.size()],
                     [corner](Index offset) { return corner + offset; });
    });
    return nodes;
  }
};

/// Each simplex walks from a box's lowest corner to its highest, taking the axes in one order.
std::vector<Index> kuhn_simplices(std::vector<Index> steps) {
  std::vector<Index> offsets;
  do {
    bool odd = false;
    offsets.push_back(0);
    for (std::size_t i = 0; i < steps.size(); ++i) {
      offsets.push_back(offsets.back() + steps[i]);
      for (std::size_t earlier = 0; earlier < i; ++earlier) odd ^= steps[earlier] > steps[i];
    }
    if (odd) std::swap(offsets.back(), offsets[offsets.size() - 2]);
  } while (std::next_permutation(steps.begin(), steps.end()));
  return offsets;
}

std::vector<Index> quad_over(const std::vector<Index>& strides) {
  return {0, strides[0], strides[0] + strides[1], strides[1]};
}

/// Returns each of the polygons, followed by its copy one step higher.
std::vector<Index> extruded(const std::vector<Index>& polygons, std::size_t corners, Index step) {
  std::vector<Index> offsets;
  for (std::size_t first = 0; first < polygons.size(); first += corners) {
    for (std::size_t i = 0; i < 2 * corners; ++i)
      offsets.push_back(polygons[first + i % corners] + (i < corners ? 0 : step));
  }
  return offsets;
}

FaceLabels side_labels(const GridSpec& spec, const Boxes& all, const Boxes& layers,
                       const Boxes& above, int threads) {
  FaceLabels labels;
  std::vector<std::int64_t> quad_tags;
  const auto dimension = std::size_t(spec.dimension);
  for (std::size_t wall = 0; wall < 2 * dimension; ++wall) {
    const std::size_t axis = wall / 2;
    const auto tag = std::int64_t(wall + 1);
    const auto add = [&](const Boxes& boxes, bool quads) {
      const Boxes faces = boxes.side(axis, wall % 2 == 1);
      append(
          quads ? labels.faces.quads : labels.faces.simplices,
          faces.tiled(quads ? quad_over(faces.strides) : kuhn_simplices(faces.strides), threads));
    };
    if (axis + 1 == dimension || dimension != 3) {
      add(all, dimension == 3 && spec.cells == GridCells::boxes);
    } else {
      add(layers, true);
      add(above, false);
    }
    labels.tags.resize(labels.faces.simplices.size() / dimension, tag);
    quad_tags.resize(labels.faces.quads.size() / 4, tag);
    labels.names[tag] = message("xyzw"[axis], wall % 2 == 0 ? "min" : "max");
  }
  append(labels.tags, quad_tags);
  return labels;
}

}  // namespace

Mesh generate_grid(const GridSpec& spec, int threads) {
  check_grid(spec);
  std::vector<Index> strides(spec.dimension, 1);
  for (std::size_t axis = 1; axis < strides.size(); ++axis) {
    strides[axis] = strides[axis - 1] * Index(spec.side + 1);
  }
  const Boxes all{0, strides, std::vector<Index>(strides.size(), Index(spec.side))};
  Boxes layers = all, above = all;
  layers.counts.back() = Index(spec.wall_layers());
  above.counts.back() -= layers.counts.back();
  above.origin = layers.counts.back() * strides.back();

  Mesh mesh{
      {spec.dimension, grid_points(spec, threads), above.tiled(kuhn_simplices(strides), threads)},
      side_labels(spec, all, layers, above, threads)};
  if (spec.cells == GridCells::hybrid) {
    mesh.others[Shape::prism] =
        layers.tiled(extruded(kuhn_simplices({strides[0], strides[1]}), 3, strides[2]), threads);
  } else if (spec.cells == GridCells::boxes && spec.dimension == 2) {
    mesh.others[Shape::quad] = layers.tiled(quad_over(strides), threads);
  } else if (spec.cells == GridCells::boxes) {
    mesh.others[Shape::hexahedron] =
        layers.tiled(extruded(quad_over(strides), 4, strides[2]), threads);
  }
  return mesh;
}

}  // namespace edgemetrics
