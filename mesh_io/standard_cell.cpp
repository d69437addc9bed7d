#include "mesh_io/standard_cell.hpp"

namespace edgemetrics {
namespace {

/// The node that an edge joins to `node` and that is not in the base; no_index if there is none.
Index node_above(Index node, std::span<const Index> base, const std::vector<FaceKey>& faces) {
  for (const FaceKey& face : faces) {
    const auto rim = nodes_of(face);
    for (std::size_t i = 0; i < rim.size(); ++i) {
      const Index next = rim[(i + 1) % rim.size()];
      if (rim[i] != node && next != node) continue;
      const Index other = rim[i] == node ? next : rim[i];
      if (std::count(base.begin(), base.end(), other) == 0) return other;
    }
  }
  return no_index;
}

std::optional<std::pair<Shape, ElementNodes>> if_bounded_by(const std::vector<FaceKey>& faces,
                                                            Shape shape,
                                                            std::span<const Index> cell) {
  cell = cell.first(corners_of(shape));
  std::vector<FaceKey> given, built;
  given.reserve(faces.size());
  for (const FaceKey& face : faces) given.push_back(key_of(nodes_of(face)));
  for_each_face(shape, cell, [&](std::span<const Index> face) { built.push_back(key_of(face)); });
  if (std::count(cell.begin(), cell.end(), no_index) > 0 ||
      !std::is_permutation(given.begin(), given.end(), built.begin(), built.end()))
    return std::nullopt;
  ElementNodes nodes{};
  std::copy(cell.begin(), cell.end(), nodes.begin());
  return std::pair(shape, nodes);
}

/// The triangle or quadrilateral that these edges bound.
std::optional<std::pair<Shape, ElementNodes>> cell_within(const std::vector<FaceKey>& edges) {
  if (edges.size() != 3 && edges.size() != 4) return std::nullopt;
  const std::array<Index, 2> base{edges[0][0], edges[0][1]};
  const std::array<Index, 4> cell{base[0], base[1], node_above(base[1], base, edges),
                                  node_above(base[0], base, edges)};
  return if_bounded_by(edges, edges.size() == 3 ? Shape::triangle : Shape::quad, cell);
}

}  // namespace

FaceKey without_repeats(std::span<const Index> polygon) {
  constexpr FaceKey none{no_index, no_index, no_index, no_index};
  while (polygon.size() > 1 && polygon.back() == polygon.front())
    polygon = polygon.first(polygon.size() - 1);
  FaceKey kept = none;
  std::size_t count = 0;
  for (const Index node : polygon) {
    if (count > 0 && node == kept[count - 1]) continue;
    if (count == kept.size()) return none;
    kept[count++] = node;
  }
  return kept;
}

std::optional<std::pair<Shape, ElementNodes>> standard_cell(const std::vector<FaceKey>& faces) {
  if (!faces.empty() && nodes_of(faces[0]).size() == 2) return cell_within(faces);
  const auto is_quad = [](const FaceKey& face) { return face[3] != no_index; };
  const auto quads = std::count_if(faces.begin(), faces.end(), is_quad);
  if (faces.size() < 4 || faces.size() > 6) return std::nullopt;
  const Shape shape = faces.size() == 4   ? Shape::tetrahedron
                      : faces.size() == 6 ? Shape::hexahedron
                      : quads == 1        ? Shape::pyramid
                                          : Shape::prism;
  const bool on_quad = shape == Shape::pyramid || shape == Shape::hexahedron;
  const auto found = std::find_if(faces.begin(), faces.end(),
                                  [&](const FaceKey& face) { return is_quad(face) == on_quad; });
  if (found == faces.end()) return std::nullopt;

  const auto base = nodes_of(*found);
  std::array<Index, max_corners> cell{};
  std::reverse_copy(base.begin(), base.end(), cell.begin());
  for (std::size_t i = base.size(); i < corners_of(shape); ++i)
    cell[i] = node_above(cell[i - base.size()], base, faces);

  return if_bounded_by(faces, shape, cell);
}

}  // namespace edgemetrics
