// The reverse of a cell's formula, derived while compiling.
//
// Every formula here first forms sums of the corners, and then wedges of those sums. Run on
// symbols, it leaves a *tape* of both. reverse() then unrolls the tape forwards for the sums, and
// backwards for their derivatives, so it shares every partial result that the formula shares.
#pragma once

#include "base/lanes.hpp"
#include "mesh/shape.hpp"

namespace edgemetrics {

struct Tape {
  /// Value a plus `factor` times value b; without an a, the product alone.
  struct Sum {
    int a, b;
    double factor;
  };

  /// A part of one of the item's area vectors: `scale` times the wedge of two values, or in 2D of
  /// one.
  struct Wedge {
    int result;  // an edge of a cell, or a corner of a face
    int first, second;
    double scale;
    /// If the dual volumes follow from this wedge: the edge's corners, and the value that joins
    /// them.
    int from = -1, to = -1, span = -1;
  };

  int corners;  // the first values
  int sum_count = 0, wedge_count = 0;
  std::array<Sum, 192> sums{};
  std::array<Wedge, 24> wedges{};
};

struct Symbol {
  Tape* tape = nullptr;
  int number = -1;

  constexpr Symbol then(Tape::Sum sum) const {
    tape->sums.at(tape->sum_count) = sum;
    return {tape, tape->corners + tape->sum_count++};
  }
  constexpr Symbol operator+(Symbol other) const { return then({number, other.number, 1}); }
  constexpr Symbol operator-(Symbol other) const { return then({number, other.number, -1}); }
  constexpr Symbol operator*(double factor) const { return then({-1, number, factor}); }
};

/// What a formula writes on.
struct TapeWriter {
  Tape& tape;
  std::array<Symbol, max_corners> x{};

  constexpr explicit TapeWriter(Tape& blank) : tape(blank) {
    for (int corner = 0; corner < tape.corners; ++corner) x[corner] = {&tape, corner};
  }

  constexpr void add(int result, double scale, Symbol first, Symbol second = {}) {
    tape.wedges.at(tape.wedge_count++) = {result, first.number, second.number, scale};
  }

  /// Adds to the dual face of one of a shape's edges, in the direction that its table has.
  constexpr void add_with_volumes(const ShapeTable& shape, int edge, double scale, Symbol first,
                                  Symbol second = {}) {
    const int from = shape.edges[edge].from, to = shape.edges[edge].to;
    const bool follows = tape.wedge_count > 0 && tape.wedges[tape.wedge_count - 1].result == edge;
    const int span = follows ? tape.wedges[tape.wedge_count - 1].span : (x[to] - x[from]).number;
    tape.wedges.at(tape.wedge_count++) = {edge, first.number, second.number, scale, from, to, span};
  }
};

template <class Formula>
[[gnu::visibility("hidden")]] inline constexpr Tape tape_of = [] {
  Tape tape{Formula::corners};
  TapeWriter writer(tape);
  Formula::write(writer);
  return tape;
}();

/// Sums of vectors that spend no addition on their first term. The flags vanish when it is inlined.
template <class Vector, int Count>
struct Derivatives {
  std::array<Vector, Count> at;
  std::array<bool, Count> has{};

  void add(int value, const Vector& term) {
    at[value] = std::exchange(has[value], true) ? at[value] + term : term;
  }
  void subtract(int value, const Vector& term) {
    at[value] = std::exchange(has[value], true) ? at[value] - term : -term;
  }
};

/// The gradient, by corner, of the weighted results. `item` gives point(corner), weight(result) and
/// volume_weight(corner).
template <class Formula, class Item>
auto reverse(const Item& item) {
  using Vector = decltype(item.point(0));
  constexpr const Tape& tape = tape_of<Formula>;
  constexpr int corners = Formula::corners, count = corners + tape.sum_count,
                D = Formula::dimension;
  std::array<Vector, count> values;
  unrolled<corners>([&](int corner) { values[corner] = item.point(corner); });
  unrolled<tape.sum_count>([&](auto i) {
    constexpr Tape::Sum sum = tape_of<Formula>.sums[decltype(i)::value];
    if constexpr (sum.a < 0)
      values[corners + i] = values[sum.b] * sum.factor;
    else
      values[corners + i] =
          sum.factor > 0 ? values[sum.a] + values[sum.b] : values[sum.a] - values[sum.b];
  });

  Derivatives<Vector, count> by;
  Vector weight{};  // of the wedge, which the next one may share
  decltype(item.volume_weight(0)) of_volumes{};
  unrolled<tape.wedge_count>([&](auto i) {
    constexpr int number = decltype(i)::value;
    constexpr Tape::Wedge part = tape_of<Formula>.wedges[number];
    if constexpr (number == 0 ||
                  tape_of<Formula>.wedges[std::max(number - 1, 0)].result != part.result) {
      weight = item.weight(part.result, part.scale);
      // A dual volume is the sum of span . normal / 2D over its node's edges.
      if constexpr (part.span >= 0) {
        of_volumes =
            (item.volume_weight(part.from) + item.volume_weight(part.to)) * (part.scale / (2 * D));
        weight = weight + values[part.span] * of_volumes;
      }
    }
    if constexpr (D == 2) {
      by.subtract(part.first, wedge(weight));
      if constexpr (part.span >= 0) by.add(part.span, wedge(values[part.first]) * of_volumes);
    } else {
      by.add(part.first, wedge(values[part.second], weight));
      by.add(part.second, wedge(weight, values[part.first]));
      if constexpr (part.span >= 0)
        by.add(part.span, wedge(values[part.first], values[part.second]) * of_volumes);
    }
  });

  unrolled<tape.sum_count>([&](auto i) {
    constexpr int value = count - 1 - decltype(i)::value;
    constexpr Tape::Sum sum = tape_of<Formula>.sums[value - corners];
    if (!by.has[value]) return;
    if constexpr (sum.a < 0) {
      by.add(sum.b, by.at[value] * sum.factor);
    } else {
      by.add(sum.a, by.at[value]);
      sum.factor > 0 ? by.add(sum.b, by.at[value]) : by.subtract(sum.b, by.at[value]);
    }
  });
  std::array<Vector, corners> gradient;
  unrolled<corners>([&](int corner) { gradient[corner] = by.at[corner]; });
  return gradient;
}

}  // namespace edgemetrics
