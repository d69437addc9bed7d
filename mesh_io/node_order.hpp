// Where each format departs from the reference order of a cell's nodes.
#pragma once

#include "mesh/shape.hpp"

namespace edgemetrics {

enum class NodeOrder {
  reference,  // Gmsh, CGNS, Medit, VTK, .npz
  su2,        // a prism is the mirror image
  ugrid       // a pyramid's apex comes third
};

/// The shapes stand in the order of a UGRID header's counts, after that of the nodes.
inline constexpr std::array<Shape, 2> ugrid_faces{Shape::triangle, Shape::quad};
inline constexpr std::array<Shape, 4> ugrid_cells{Shape::tetrahedron, Shape::pyramid, Shape::prism,
                                                  Shape::hexahedron};

/// Corner i of the reference order stands at this position in a file.
constexpr int position_in_file(NodeOrder order, Shape shape, int corner) {
  constexpr std::array<int, 5> ugrid_pyramid{1, 0, 3, 4, 2};
  if (order == NodeOrder::su2 && shape == Shape::prism) return table_of(shape).mirror[corner];
  return order == NodeOrder::ugrid && shape == Shape::pyramid ? ugrid_pyramid[corner] : corner;
}

/// A cell's nodes as a file lists them.
template <class Nodes>
auto in_file_order(NodeOrder order, Shape shape, const Nodes& cell) {
  struct Listed {
    std::array<std::remove_cvref_t<decltype(cell[0])>, max_corners> nodes;
    std::size_t size;
    auto begin() const { return nodes.begin(); }
    auto end() const { return nodes.begin() + size; }
  } listed{{}, corners_of(shape)};
  for (int corner = 0; corner < table_of(shape).corners; ++corner)
    listed.nodes[position_in_file(order, shape, corner)] = cell[corner];
  return listed;
}

}  // namespace edgemetrics
