// The volume that each edge's dual face sweeps, by a loop over cells that builds the dual
// triangles.
#pragma once

#include "kernels/formulas/normals.hpp"
#include "mesh/swept_forms.hpp"

namespace edgemetrics {

template <int D, class T, class Cell>
struct PathsOf {
  const Cell& cell;
  const Inputs<T>& in;

  Path<Point<D, T, Cell>> operator[](int i) const {
    return {point_of<D>(in.points, cell, i), point_of<D>(in.moved_points, cell, i)};
  }
};

/// From (D - 1)! times the volume, as an open dot product.
template <int D, class T, class Open>
inline Vec<1, T> swept_share(const Open& open, bool forward) {
  static constexpr std::array scales{-1.0 / factorial(D - 1), 1.0 / factorial(D - 1)};
  if constexpr (std::is_same_v<T, double>) {
    return {{sum_of_lanes(open) * scales[forward ? 1 : 0]}};
  } else {
    return {{open * scales[forward ? 1 : 0]}};
  }
}

template <Shape S>
struct SweptInOtherCell {
  static constexpr int nodes = table_of(S).corners;
  static constexpr int targets = table_of(S).edge_count;
  static constexpr int width = 1;
  static constexpr bool reads_moved_points = true;

  template <class Cell, class T, class Add>
  static void visit(const Cell& cell, const Inputs<T>& in, const Add& add) {
    constexpr int D = table_of(S).dimension;
    const MovingCell<Point<D, T, Cell>> moving(table_of(S), PathsOf<D, T, Cell>{cell, in});
    for (int number = 0; number < targets; ++number) {
      const ShapeEdge& edge = table_of(S).edges[number];
      add(cell.targets[number], [&] {
        return swept_share<D, T>(moving.template swept_at<D>(edge),
                                 cell.nodes[edge.from] < cell.nodes[edge.to]);
      });
    }
  }
};

/// In 2D and 3D.
template <int D>
struct TraditionalSwept : CellToEdges<D> {
  static constexpr const char* quantity = "swept";
  static constexpr const char* name = "traditional";
  static constexpr bool conventional = true;
  static constexpr int width = 1;
  static constexpr bool reads_moved_points = true;

  template <class Cell, class T, class Add>
  static void visit(const Cell& cell, const Inputs<T>& in, const Add& add) {
    using Vector = Point<D, T, Cell>;
    const PathsOf<D, T, Cell> paths{cell, in};
    const Frame<Vector> frame = frame_at(paths[0]);
    std::array<Moving<Vector>, D + 1> x;
    unrolled<D>([&](int i) { x[i + 1] = frame.offset_of(paths[i + 1]); });
    Moving<Vector> centroid = x[1] + x[2];
    if constexpr (D == 3) centroid = centroid + x[3];
    // From here on the corners are seen from the centroid.
    x[0] = centroid * (-1.0 / (D + 1));
    unrolled<D>([&](int i) { x[i + 1] = x[i + 1] + x[0]; });
    const Vector step = frame.step - x[0].step;
    unrolled<pairs_among(D + 1)>([&](auto edge) {
      constexpr auto order = edge_first<D + 1>[decltype(edge)::value];
      add(cell.targets[edge], [&] {
        const Moving<Vector> midpoint = (x[order[0]] + x[order[1]]) * 0.5;
        const bool forward = cell.nodes[order[0]] < cell.nodes[order[1]];
        if constexpr (D == 2) {
          return swept_share<D, T>(swept_by_segment(step, midpoint), !forward);
        } else {
          // A face's centroid lies opposite the corner that it lacks.
          return swept_share<D, T>(swept_by_triangle(step, midpoint, x[order[3]] * (-1.0 / 3)) +
                                       swept_by_triangle(step, x[order[2]] * (-1.0 / 3), midpoint),
                                   forward);
        }
      });
    });
  }

  template <class Passes, class T>
  static void run(Passes& passes, const Inputs<T>& in, const Outputs<T>& out) {
    passes.template sum<TraditionalSwept>(in, out.swept);
    passes.template add_others<D, SweptInOtherCell>(in, out.swept);
  }
};

}  // namespace edgemetrics
