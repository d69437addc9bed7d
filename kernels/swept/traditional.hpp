// The volume that each edge's dual face sweeps in a step, by a loop over cells that builds the dual
// faces. For tetrahedra:
//
//   S = 0
//   for each tetrahedron:
//     for each of its edges j -> k, and each of the edge's two dual triangles:
//       S[j -> k] += the triangle's area vector, averaged over the step, . its mean displacement
#pragma once

#include "kernels/common/jobs/formula.hpp"
#include "kernels/swept/fields.hpp"
#include "mesh/swept_forms.hpp"

namespace edgemetrics {

template <class T>
struct TwoPositions {
  const T *points, *moved_points;
};

template <int D, class T, class Cell>
struct PathsOf {
  const Cell& cell;
  const TwoPositions<T>& in;

  Path<Point<D, T, Cell>> operator[](int i) const {
    return {point_of<D>(in.points, cell, i), point_of<D>(in.moved_points, cell, i)};
  }
};

/// Takes (D - 1)! times the volume, as a dot product whose lanes are not yet summed.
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
struct SweptInOtherCell : OtherCellToEdges<S, 1> {
  template <class Cell, class T, class Add>
  static void visit(const Cell& cell, const TwoPositions<T>& in, const Add& add) {
    constexpr int D = table_of(S).dimension;
    const MovingCell<Point<D, T, Cell>> moving(table_of(S), PathsOf<D, T, Cell>{cell, in});
    for (int number = 0; number < table_of(S).edge_count; ++number) {
      const ShapeEdge& edge = table_of(S).edges[number];
      add(cell.targets[number], [&] {
        return swept_share<D, T>(moving.template swept_at<D>(edge),
                                 cell.nodes[edge.from] < cell.nodes[edge.to]);
      });
    }
  }
};

template <int D>
struct TraditionalSwept : CellToEdges<D, 1> {
  static constexpr const char* name = "traditional";
  static constexpr std::array<const Field*, 2> inputs{&input::points, &input::moved_points};
  static constexpr Items boundary_items = Items::none;

  template <class Cell, class T, class Add>
  static void visit(const Cell& cell, const TwoPositions<T>& in, const Add& add) {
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

  template <class Passes>
  static void run(Passes& passes) {
    const TwoPositions<typename Passes::Scalar> in{passes.read(input::points),
                                                   passes.read(input::moved_points)};
    auto* const swept = passes.write(output::swept);
    passes.template clear<1>(swept);
    passes.template add<TraditionalSwept>(in, swept);
    passes.template add_others<D, SweptInOtherCell>(in, swept);
  }
};

}  // namespace edgemetrics
