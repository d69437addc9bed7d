// Meshes of several shapes that no generator makes.
#pragma once

#include "support/meshes.hpp"

namespace edgemetrics::test {

/// Every third box of `quads:N` cut into two triangles.
inline Mesh triangles_and_quads(std::size_t side, std::uint64_t seed = 1) {
  Mesh mesh = named_grid("quads:" + std::to_string(side), 1, seed);
  const Array<Index> boxes = std::exchange(mesh.others[Shape::quad], {});
  for (const Index* n = boxes.data(); n != boxes.data() + boxes.size(); n += 4) {
    if (n[0] % 3 == 0) {
      append(mesh.simplices, std::array{n[0], n[1], n[2], n[0], n[2], n[3]});
    } else {
      append(mesh.others[Shape::quad], std::span(n, 4));
    }
  }
  return mesh;
}

/// `hexes:N`, conforming, with all four shapes. Some columns of boxes are cut into prisms. Of the
/// other boxes some become pyramids about a new node, and a pyramid on the floor becomes two
/// tetrahedra.
inline Mesh four_shapes(std::size_t side, std::uint64_t seed = 1) {
  Mesh mesh = named_grid("hexes:" + std::to_string(side), 1, seed);
  const Array<Index> boxes = std::exchange(mesh.others[Shape::hexahedron], {});
  for (std::size_t box = 0; box < boxes.size() / 8; ++box) {
    const Index* const n = &boxes[8 * box];
    const std::size_t column = box % (side * side);
    if (column % 5 == 1 || column % 5 == 2) {
      append(mesh.others[Shape::prism],
             std::array{n[0], n[1], n[2], n[4], n[5], n[6], n[0], n[2], n[3], n[4], n[6], n[7]});
    } else if (box % 7 != 0) {
      append(mesh.others[Shape::hexahedron], std::span(n, 8));
    } else {
      const auto apex = Index(mesh.node_count());
      append(
          mesh.points,
          ((row_of<3>(mesh.points.data(), n[0]) + row_of<3>(mesh.points.data(), n[6])) * 0.5).at);
      for (const ShapeFace& f : table_of(Shape::hexahedron).faces) {
        if (box == column && f.at == table_of(Shape::hexahedron).faces[0].at) {
          append(mesh.simplices, std::array{n[0], n[1], n[2], apex, n[0], n[2], n[3], apex});
        } else {
          append(mesh.others[Shape::pyramid], std::array{n[f[0]], n[f[3]], n[f[2]], n[f[1]], apex});
        }
      }
    }
  }
  return mesh;
}

/// Layers of prisms or hexahedra around the upright edges from node 0; an open fan covers 3/4 of a
/// turn.
inline Mesh column(Shape shape, Index cells, bool closed, Index layers = 2) {
  const Index steps = shape == Shape::prism ? 1 : 2;
  const Index rim = steps * cells + (closed ? 0 : 1);
  Mesh mesh{{3, {}, {}}};
  for (Index level = 0; level <= layers; ++level) {
    append(mesh.points, std::array{0.1, 0.05 * level, double(level)});
    for (Index i = 0; i < rim; ++i) {
      const double angle =
          (closed ? 2 : 1.5) * std::numbers::pi * i / (steps * std::max(cells, 2U));
      const double radius = 1 + 0.1 * level + 0.3 * (i % steps);
      append(mesh.points, std::array{radius * std::cos(angle), radius * std::sin(angle),
                                     level + 0.1 * std::sin(3 * angle + level)});
    }
  }
  for (Index cell = 0; cell < layers * cells; ++cell) {
    for (const Index level : {cell / cells, cell / cells + 1}) {
      mesh.others[shape].push_back(level * (rim + 1));
      for (Index i = 0; i <= steps; ++i)
        mesh.others[shape].push_back(level * (rim + 1) + 1 + (cell % cells * steps + i) % rim);
    }
  }
  return mesh;
}

/// Every order of a cell's nodes that joins the same pairs: its rotations and their mirror images.
inline std::vector<std::vector<int>> symmetries_of(Shape shape) {
  const ShapeTable& table = table_of(shape);
  std::vector<std::vector<int>> found;
  std::vector<int> order(table.corners);
  std::iota(order.begin(), order.end(), 0);
  do {
    bool same = true;
    for (int i = 0; same && i < table.corners * table.corners; ++i) {
      const int a = i / table.corners, b = i % table.corners;
      same = table.joins(a, b) == table.joins(order[a], order[b]);
    }
    if (same) found.push_back(order);
  } while (std::next_permutation(order.begin(), order.end()));
  return found;
}

/// Lists cell i in the order symmetries[pick(i) % their number].
template <class Pick>
Mesh relisted(Mesh mesh, const Pick& pick) {
  static std::map<Shape, std::vector<std::vector<int>>> known;
  for (const Section& section : mesh.sections()) {
    if (!known.contains(section.shape)) known[section.shape] = symmetries_of(section.shape);
    Array<Index> nodes;
    for (std::size_t row = 0; row < section.size(); ++row) {
      const auto& orders = known[section.shape];
      for (const int corner : orders[pick(section.first + row) % orders.size()])
        nodes.push_back(section[row][corner]);
    }
    mesh.cells_of(section.shape) = nodes;
  }
  return mesh;
}

}  // namespace edgemetrics::test
