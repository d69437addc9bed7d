// What one item gives the gradient; docs/adjoint.md derives it. A formula has
// `dimension`, `corners` and `results`, and gradient(item), which gives a vector for each corner.
// Only differences of nodes enter, so nothing is lost far from the origin.
#pragma once

#include "adjoint/items.hpp"
#include "adjoint/tape.hpp"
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

/// Returns all corners' derivatives, given those of the spokes.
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
auto weight_of_determinant(const Item& cell) {
  auto sum = cell.volume_weight(0);
  unrolled<D>([&](int i) { sum = sum + cell.volume_weight(i + 1); });
  return sum * (1.0 / factorial(D + 1));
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
    if constexpr (S == Shape::triangle)
      return of_triangle(cell);
    else
      return reverse<ProposedAdjoint>(cell);
  }

 private:
  /// An edge's share is the difference of two sides, so each side takes the sum of the weights of
  /// the edges that leave its opposite corner. The area folds into those sums.
  template <class Item>
  static auto of_triangle(const Item& cell) {
    using Vector = decltype(cell.point(0));
    Derivatives<Vector, 3> leaving;
    unrolled<3>([&](auto edge) {
      constexpr auto ends = corners_of_edge(S, decltype(edge)::value);
      const Vector weight = cell.weight(edge, 1.0 / 6);
      leaving.add(ends[0], weight);
      leaving.subtract(ends[1], weight);
    });
    const auto e = spokes_of<2>(cell);
    const auto of_area = weight_of_determinant<2>(cell);
    const auto u = [&](int i) { return (leaving.at[0] - leaving.at[i + 1]) + e[i] * of_area; };
    return with_first_corner<2, Vector>({wedge(u(1)), -wedge(u(0))});
  }
};

/// The weight of an edge between the first two corners, with the volumes folded into it.
template <class Item>
auto weight_around_edge(const Item& item) {
  return item.weight(0, 1.0 / 12) +
         (item.point(1) - item.point(0)) *
             ((item.volume_weight(0) + item.volume_weight(1)) * (1.0 / 48));
}

/// The tetrahedra around an edge. It gains 1.13 over a loop over them, which fetches each weight
/// five times. The edge's own two corners get no term.
struct RingAdjoint {
  static constexpr int dimension = 3, corners = 2 + AdjointItems::ring_nodes, results = 1;

  template <int Length, class Item>
  static auto gradient(const Item& ring) {
    const auto weight = weight_around_edge(ring);
    std::array<decltype(ring.point(0)), Length> x, terms;
    unrolled<Length>([&](int i) { x[i] = ring.point(2 + i); });
    unrolled<Length>([&](int i) {
      terms[i] = wedge(x[(i + 1) % Length] - x[(i + Length - 1) % Length], weight);
    });
    return terms;
  }

  /// Calls visit(length) with a constant. Running all at full length takes 1.1 times as long.
  template <int Length = AdjointItems::ring_nodes, class Visit>
  static void with_length(const Index* row, const Visit& visit) {
    if constexpr (Length > 3) {
      if (row[Length + 1] == row[Length]) return with_length<Length - 1>(row, visit);
    }
    visit(std::integral_constant<int, Length>{});
  }
};

/// What a polygon lacks if its ring does not close.
struct GapAdjoint {
  static constexpr int dimension = 3, corners = 4, results = 1;

  template <class Item>
  static auto gradient(const Item& gap) {
    const auto along = gap.point(1) - gap.point(0), weight = weight_around_edge(gap);
    const auto from_midpoint = [&](int corner) {
      return (gap.point(corner) - gap.point(0)) - along * 0.5;
    };
    const auto across = gap.point(2) - gap.point(3), half = gap.weight(0, 1.0 / 24);
    const auto at_end = [&](int end) {
      return wedge(across, half + along * (gap.volume_weight(end) * (1.0 / 48)));
    };
    return std::array{at_end(0), at_end(1), wedge(from_midpoint(3), weight),
                      wedge(weight, from_midpoint(2))};
  }
};

/// The adjoint of the corners' shares of a boundary face, as mesh/boundary.hpp has them.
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
