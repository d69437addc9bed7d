// What one cell or boundary face gives the gradient; docs/adjoint.md derives it. A formula has
// `dimension`, `corners` and `results`, and gradient(item), which gives a vector for each corner.
// Only differences of nodes enter, so nothing is lost far from the origin.
#pragma once

#include "kernels/adjoint/tape.hpp"
#include "mesh/closed_forms.hpp"
#include "mesh/simplex.hpp"

namespace edgemetrics {

/// The corners that a cell's edge runs from and to.
constexpr std::array<int, 2> corners_of_edge(Shape shape, int edge) {
  if (shape == Shape::triangle) return {edge_first<3>[edge][0], edge_first<3>[edge][1]};
  if (shape == Shape::tetrahedron) return {edge_first<4>[edge][0], edge_first<4>[edge][1]};
  return {table_of(shape).edges[edge].from, table_of(shape).edges[edge].to};
}

template <Shape S>
struct OfCell {
  static constexpr int dimension = table_of(S).dimension, corners = table_of(S).corners,
                       results = table_of(S).edge_count;
};

/// From the spokes' derivatives.
template <int D, class Vector>
std::array<Vector, D + 1> with_first_corner(const std::array<Vector, D>& by_spoke) {
  if constexpr (D == 2)
    return {-(by_spoke[0] + by_spoke[1]), by_spoke[0], by_spoke[1]};
  else
    return {-(by_spoke[0] + by_spoke[1] + by_spoke[2]), by_spoke[0], by_spoke[1], by_spoke[2]};
}

template <int D, class Item>
auto spokes_of(const Item& cell) {
  std::array<decltype(cell.point(0)), D> spokes;
  unrolled<D>([&](int i) { spokes[i] = cell.point(i + 1) - cell.point(0); });
  return spokes;
}

/// The weight of the determinant of a simplex's spokes, in which each corner has an equal share.
template <int D, class Item>
auto weight_of_determinant(const Item& cell, double scale) {
  auto sum = cell.volume_weight(0);
  unrolled<D>([&](int i) { sum = sum + cell.volume_weight(i + 1); });
  return sum * (scale / factorial(D + 1));
}

template <Shape S>
struct ProposedAdjoint : OfCell<S> {
  static constexpr void write(TapeWriter& out) {
    for_each_dual_face<S>(out.x, [&]<class Edge>(Edge /*edge*/, const auto&... factors) {
      out.add_with_volumes(table_of(S), Edge::number,
                           (Edge::reversed ? -1 : 1) * closed_form_scale(S), factors...);
    });
  }

  template <class Item>
  static auto gradient(const Item& cell) {
    if constexpr (table_of(S).is_simplex())
      return of_simplex<table_of(S).dimension>(cell);
    else
      return reverse<ProposedAdjoint>(cell);
  }

 private:
  /// An edge's share is the difference of two faces, so each face takes the sum of the weights of
  /// the edges that leave its opposite corner. The volume folds into those sums.
  template <int D, class Item>
  static auto of_simplex(const Item& cell) {
    using Vector = decltype(cell.point(0));
    Derivatives<Vector, D + 1> leaving;
    unrolled<pairs_among(D + 1)>([&](auto edge) {
      constexpr auto ends = corners_of_edge(S, decltype(edge)::value);
      const Vector weight = cell.weight(edge, 1.0 / factorial(D + 1));
      leaving.add(ends[0], weight);
      leaving.subtract(ends[1], weight);
    });
    const auto e = spokes_of<D>(cell);
    const auto of_volume = weight_of_determinant<D>(cell, 1.0 / (D - 1));
    std::array<Vector, D> u;
    unrolled<D>([&](int i) { u[i] = (leaving.at[0] - leaving.at[i + 1]) + e[i] * of_volume; });
    if constexpr (D == 2) {
      return with_first_corner<D, Vector>({wedge(u[1]), -wedge(u[0])});
    } else {
      return with_first_corner<D, Vector>({sum_of_wedges(u[1], e[2], e[1], u[2]),
                                           sum_of_wedges(u[2], e[0], e[2], u[0]),
                                           sum_of_wedges(u[0], e[1], e[0], u[1])});
    }
  }
};

/// Of the corners' shares of a boundary face, as mesh/boundary.hpp has them.
template <Shape S>
struct BoundaryAdjoint {
  static constexpr int dimension = table_of(S).dimension + 1, corners = table_of(S).corners,
                       results = corners;

  static constexpr void write(TapeWriter& out) {
    const auto& x = out.x;
    if constexpr (S == Shape::quad) {
      for (int i = 0; i < 4; ++i) {
        const Symbol forward = x[(i + 1) % 4] - x[i], backward = x[(i + 3) % 4] - x[i];
        out.add(i, 1.0 / 16, forward, backward + (x[(i + 2) % 4] - x[(i + 1) % 4]));
        out.add(i, 1.0 / 16, forward + (x[(i + 2) % 4] - x[(i + 3) % 4]), backward);
      }
    } else {
      const Symbol first = x[1] - x[0], second = S == Shape::line ? Symbol{} : x[2] - x[0];
      for (int i = 0; i < corners; ++i) out.add(i, 1.0 / factorial(dimension), first, second);
    }
  }

  template <class Item>
  static auto gradient(const Item& face) {
    return reverse<BoundaryAdjoint>(face);
  }
};

}  // namespace edgemetrics
