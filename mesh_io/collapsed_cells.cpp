// The part of MeshBuilder that gives an element which repeats nodes the shape that it collapses to.
// Structured meshers write prisms on a polar axis as hexahedra, and some formats know no other
// cell.
#include <fmt/format.h>

#include "mesh_io/standard_cell.hpp"

namespace edgemetrics {
namespace {

using Reshaped = std::optional<std::pair<Shape, ElementNodes>>;

/// Returns the nodes in the order in which they first come.
std::vector<Index> distinct_nodes(std::span<const Index> element) {
  std::vector<Index> nodes;
  for (const Index node : element) {
    if (std::ranges::find(nodes, node) == nodes.end()) nodes.push_back(node);
  }
  return nodes;
}

Reshaped as_shape(Shape shape, std::span<const Index> nodes) {
  ElementNodes listed{};
  std::ranges::copy(nodes, listed.begin());
  return std::pair(shape, listed);
}

Reshaped collapsed_form(Shape shape, std::span<const Index> element) {
  if (table_of(shape).is_simplex()) return std::nullopt;
  if (shape == Shape::quad) {
    const FaceKey rim = without_repeats(element);
    return nodes_of(rim).size() == 3 ? as_shape(Shape::triangle, nodes_of(rim)) : std::nullopt;
  }
  std::vector<FaceKey> faces;
  for_each_face(shape, element, [&](std::span<const Index> face) {
    if (distinct_nodes(face).size() >= 3) faces.push_back(without_repeats(face));
  });
  const std::vector<Index> nodes = distinct_nodes(element);
  if (const Reshaped cell = standard_cell(faces); cell && corners_of(cell->first) == nodes.size())
    return cell;
  // Finite-element codes write a tetrahedron as 1 2 3 4 4 4 4 4, which leaves it three faces.
  if (nodes.size() == 4 && faces.size() == 3) return as_shape(Shape::tetrahedron, nodes);
  return std::nullopt;
}

}  // namespace

void MeshBuilder::add_polygon(std::span<const Index> rim, std::int64_t tag) {
  const FaceKey corners = without_repeats(rim);
  const auto shape = shape_with(2, int(nodes_of(corners).size()));
  if (!shape) return count_unsupported("polygons", 1);
  add_element(*shape, {corners[0], corners[1], corners[2], corners[3]}, tag);
}

std::vector<std::size_t> MeshBuilder::rows_that_repeat_nodes(Shape shape) const {
  constexpr std::size_t worth_threads = 1 << 15;
  const int threads = count_of(shape) < worth_threads ? 1 : default_threads();
  std::vector<std::vector<std::size_t>> found(threads);
  with_shape(shape, [&](auto known) {
    constexpr int corners = table_of(known).corners;
    run_parts(threads, threads, [&](int part) {
      const Range rows = share(count_of(shape), part, threads);
      for (std::size_t row = rows.begin; row < rows.end; ++row) {
        if (repeats_a_node<corners>(&elements(shape).nodes[row * corners]))
          found[part].push_back(row);
      }
    });
  });
  std::vector<std::size_t> rows;
  for (const auto& some : found) append(rows, some);
  return rows;
}

std::size_t MeshBuilder::reshape_collapsed_elements(int dimension) {
  std::size_t cells = 0;
  for (const Shape shape : all_shapes) {
    const bool are_cells = table_of(shape).dimension == dimension;
    // A simplex that repeats a node has no volume, and validate() refuses it.
    if (are_cells ? table_of(shape).is_simplex() : table_of(shape).dimension != dimension - 1)
      continue;
    const std::vector<std::size_t> rows = rows_that_repeat_nodes(shape);
    for (const std::size_t row : rows) {
      const Reshaped form = collapsed_form(shape, section_of(shape)[row]);
      if (!form && are_cells) {
        fail_at(place_of(shape, row),
                fmt::format("this {} is collapsed to {} distinct nodes, which form no standard "
                            "shape of cell",
                            table_of(shape).name, distinct_nodes(section_of(shape)[row]).size()));
      }
      // A face without area labels nothing.
      if (!form) continue;
      Elements& list = elements(form->first);
      append(list.nodes, std::span(form->second).first(corners_of(form->first)));
      list.tags.push_back(elements(shape).tags[row]);
      list.places.push_back(place_of(shape, row));
      if (is_ghost(shape, row)) mark_ghost(form->first, list.places.size() - 1);
    }
    drop_rows(shape, rows);
    if (are_cells) cells += rows.size();
  }
  return cells;
}

}  // namespace edgemetrics
