#include "mesh_gen/grid.hpp"

#include <charconv>
#include <cmath>
#include <numeric>

#include "base/message.hpp"
#include "base/parallel.hpp"
#include "base/random.hpp"
#include "mesh/simplex.hpp"

namespace edgemetrics {
namespace {

constexpr std::array<const char*, 3> grid_kinds{"square", "cube", "tesseract"};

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
/// no cell inverts. Boundary nodes slide within their sides.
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

/// The simplices of all boxes spanned by the given node strides, starting at node `origin`.
/// Each walks from a box's lowest corner to its highest, taking the axes in one order.
Array<Index> kuhn_simplices(const std::vector<Index>& strides, Index origin, std::size_t side,
                            int threads) {
  std::vector<Index> offsets;
  std::vector<Index> steps = strides;
  do {
    bool odd = false;
    offsets.push_back(0);
    for (std::size_t i = 0; i < steps.size(); ++i) {
      offsets.push_back(offsets.back() + steps[i]);
      for (std::size_t earlier = 0; earlier < i; ++earlier) odd ^= steps[earlier] > steps[i];
    }
    if (odd) std::swap(offsets.back(), offsets[offsets.size() - 2]);
  } while (std::next_permutation(steps.begin(), steps.end()));

  std::size_t boxes = 1;
  for (std::size_t axis = 0; axis < strides.size(); ++axis) boxes *= side;
  Array<Index> simplices(boxes * offsets.size());
  parallel_for(boxes, threads, [&](std::size_t box) {
    Index corner = origin;
    auto rest = Index(box);
    for (const Index stride : strides) {
      corner += rest % Index(side) * stride;
      rest /= Index(side);
    }
    std::transform(offsets.begin(), offsets.end(), &simplices[box * offsets.size()],
                   [corner](Index offset) { return corner + offset; });
  });
  return simplices;
}

FaceLabels side_labels(const std::vector<Index>& strides, std::size_t side, int threads) {
  FaceLabels labels;
  for (std::size_t wall = 0; wall < 2 * strides.size(); ++wall) {
    const std::size_t axis = wall / 2;
    std::vector<Index> along = strides;
    along.erase(along.begin() + std::ptrdiff_t(axis));
    const auto faces = kuhn_simplices(along, Index(wall % 2 * side) * strides[axis], side, threads);
    const auto tag = std::int64_t(wall + 1);
    labels.faces.insert(labels.faces.end(), faces.begin(), faces.end());
    labels.tags.resize(labels.faces.size() / strides.size(), tag);
    labels.names[tag] = message("xyzw"[axis], wall % 2 == 0 ? "min" : "max");
  }
  return labels;
}

}  // namespace

std::string GridSpec::name() const { return message(grid_kinds.at(dimension - 2), ":", side); }

double GridSpec::node_count() const { return std::pow(double(side) + 1, dimension); }

double GridSpec::cell_count() const { return factorial(dimension) * std::pow(side, dimension); }

double GridSpec::edge_count() const {
  return std::pow(2 * double(side) + 1, dimension) - node_count();
}

std::optional<GridSpec> parse_grid_name(const std::string& text) {
  for (std::size_t kind = 0; kind < grid_kinds.size(); ++kind) {
    const std::string prefix = message(grid_kinds[kind], ":");
    if (!text.starts_with(prefix)) continue;
    GridSpec spec;
    spec.dimension = int(kind) + 2;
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

Mesh generate_grid(const GridSpec& spec, int threads) {
  check_grid(spec);
  std::vector<Index> strides(spec.dimension, 1);
  for (std::size_t axis = 1; axis < strides.size(); ++axis) {
    strides[axis] = strides[axis - 1] * Index(spec.side + 1);
  }
  return {spec.dimension, grid_points(spec, threads),
          kuhn_simplices(strides, 0, spec.side, threads), side_labels(strides, spec.side, threads)};
}

}  // namespace edgemetrics
