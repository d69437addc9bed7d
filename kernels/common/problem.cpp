#include "kernels/common/problem.hpp"

#include "base/message.hpp"
#include "mesh/bounding_cube.hpp"

namespace edgemetrics {
namespace {

/// Calls the field's formula at the middle of each row's nodes.
Array<double> fill_by_formula(const Field& field, const Problem& problem) {
  const MeshView& mesh = problem.mesh();
  if (field.per != Per::node && field.per != Per::edge && field.per != Per::cell)
    throw InvalidArgument(message("the input '", field.name, "' must be per node, edge or cell"));
  const auto dimension = std::size_t(mesh.dimension);
  const std::size_t width = field.width.in(dimension);
  const std::size_t rows = row_count(field.per, mesh, problem.topology());
  const BoundingCube cube = bounding_cube(mesh);
  const Sections cells = mesh.sections();
  const std::span<const Index> edges = problem.topology().edges;
  Array<double> values(rows * width);
  parallel_for(rows, problem.threads(), [&](std::size_t row) {
    const auto own_node = Index(row);
    const std::span<const Index> nodes = field.per == Per::node   ? std::span(&own_node, 1)
                                         : field.per == Per::edge ? edges.subspan(2 * row, 2)
                                                                  : cells[row];
    Entry entry{dimension, {}, 0};
    for (const Index node : nodes) {
      for (std::size_t axis = 0; axis < dimension; ++axis) {
        const double offset = mesh.points[node * dimension + axis] - cube.low[axis];
        entry.position.at(axis) += offset / cube.side / double(nodes.size());
      }
    }
    for (; entry.column < width; ++entry.column)
      values[row * width + entry.column] = field.formula(entry);
  });
  return values;
}

}  // namespace

std::span<const std::byte> Problem::values_of(const Field& input) const {
  if (input.source != nullptr) return input.source(*this);
  if (!filled_by_formula_.contains(&input))
    filled_by_formula_.emplace(&input, fill_by_formula(input, *this));
  return std::as_bytes(std::span(filled_by_formula_.at(&input)));
}

std::size_t row_count(Per per, const MeshView& mesh, const Topology& topology) {
  switch (per) {
    case Per::node:
      return mesh.node_count();
    case Per::edge:
      return topology.edge_count();
    case Per::edge_end:
      return topology.edges.size();
    case Per::cell:
      return mesh.cell_count();
    case Per::boundary_corner:
      break;
  }
  return topology.boundary.simplices.size() + topology.boundary.quads.size();
}

}  // namespace edgemetrics
