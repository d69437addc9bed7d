// The traditional algorithm for the median-dual volumes (section 4.2 of the paper). For tetrahedra:
//
//   V = 0
//   for each tetrahedron:
//     for each of its nodes j:
//       V[j] += six times the tetrahedron's volume
//   V *= 1/24
#pragma once

#include "kernels/common/jobs/cell_points.hpp"

namespace edgemetrics {

/// In a cell of another shape, equal shares of the volume would be wrong, so each corner gets its
/// sub-cell: the cones from that corner to the dual faces of its edges.
template <Shape S>
struct SubCellVolumes {
  static constexpr const ShapeTable& shape = table_of(S);
  static constexpr int nodes = shape.corners;
  static constexpr int targets = shape.corners;
  static constexpr int width = 1;

  template <class Cell, class T, class Add>
  static void visit(const Cell& cell, const Geometry<T>& in, const Add& add) {
    const CellPoints<S, T, Cell> points(cell, in.points, std::true_type{});
    std::array<T, shape.edge_count> cones;
    unrolled<shape.edge_count>([&](auto number) {
      constexpr ShapeEdge edge = shape.edges[decltype(number)::value];
      cones[number] = dot(points.x[edge.to] - points.x[edge.from], points.by_diagonals(edge));
    });
    unrolled<shape.corners>([&](auto corner) {
      static constexpr Spokes spokes = shape.spokes[decltype(corner)::value];
      add(cell.nodes[corner], [&] {
        T sum = cones[spokes.at[0].edge];
        unrolled<spokes.count - 1>([&](int i) { sum = sum + cones[spokes.at[i + 1].edge]; });
        return Vec<1, T>{{sum * (0.5 / factorial(shape.dimension))}};
      });
    });
  }
};

template <int D>
struct ElementVolumes {
  static constexpr Items items = Items::cell_to_nodes;
  static constexpr Items boundary_items = Items::none;
  static constexpr const char* name = "element";
  static constexpr std::array<const Field*, 1> inputs{&input::points};
  static constexpr int nodes = D + 1;
  static constexpr int targets = D + 1;
  static constexpr int width = 1;

  template <class T, class Add>
  static void visit(const Item& cell, const Geometry<T>& in, const Add& add) {
    const Vec<1, T> size{{cell_determinant<D>(in.points, cell.nodes)}};
    unrolled<targets>([&](int i) { add(cell.nodes[i], [&] { return size; }); });
  }

  template <class Passes>
  static void run(Passes& passes) {
    const Geometry<typename Passes::Scalar> in{passes.read(input::points)};
    auto* const volumes = passes.write(output::volumes);
    passes.template clear<1>(volumes);
    passes.template add<ElementVolumes>(in, volumes);
    if (passes.has_simplices()) passes.template scale<1>(volumes, 1.0 / factorial(D + 1));
    passes.template add_others<D, SubCellVolumes>(in, volumes);
  }
};

}  // namespace edgemetrics
