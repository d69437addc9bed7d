// The numbering inside one simplex, and its measures.
#pragma once

#include <array>
#include <type_traits>

#include "base/array.hpp"
#include "base/vec.hpp"
#include "edgemetrics/errors.hpp"

namespace edgemetrics {

constexpr int factorial(int n) {
  int product = 1;
  for (int i = 2; i <= n; ++i) product *= i;
  return product;
}

constexpr int pairs_among(int nodes) { return nodes * (nodes - 1) / 2; }

/// The one run-time branch on dimension: calls body(std::integral_constant<int, D>).
template <class Body>
decltype(auto) with_dimension(int dimension, const Body& body) {
  if (dimension == 2) return body(std::integral_constant<int, 2>{});
  if (dimension == 3) return body(std::integral_constant<int, 3>{});
  if (dimension == 4) return body(std::integral_constant<int, 4>{});
  throw InvalidArgument("the dimension must be 2, 3 or 4");
}

/// Row i is an even permutation of N corners that starts with i. For a positive cell the rest of
/// the row is the opposite face, wound outward. GCC exports such a table unless it is told not to,
/// and then two versions of the library in one process would share it.
template <int N>
[[gnu::visibility("hidden")]] inline constexpr auto corner_first = [] {
  static_assert(N >= 3);
  std::array<std::array<int, N>, N> rows{};
  for (int first = 0; first < N; ++first) {
    rows[first][0] = first;
    for (int i = 1; i < N; ++i) rows[first][i] = i <= first ? i - 1 : i;
    if (first % 2 == 1) std::swap(rows[first][N - 2], rows[first][N - 1]);
  }
  return rows;
}();

/// Row e is an even permutation of N corners that starts with the ends of edge e.
template <int N>
[[gnu::visibility("hidden")]] inline constexpr auto edge_first = [] {
  std::array<std::array<int, N>, pairs_among(N)> rows{};
  int edge = 0;
  for (int a = 0; a < N; ++a) {
    for (int b = a + 1; b < N; ++b, ++edge) {
      const bool even = (a + b) % 2 == 1;
      rows[edge][0] = even ? a : b;
      rows[edge][1] = even ? b : a;
      for (int corner = 0, next = 2; corner < N; ++corner) {
        if (corner != a && corner != b) rows[edge][next++] = corner;
      }
    }
  }
  return rows;
}();

/// The face of a positive cell opposite `node`, wound outward.
template <int D>
inline std::array<Index, D> face_opposite(const Index* cell, Index node) {
  int corner = 0;
  unrolled<D>([&](int i) { corner += cell[i + 1] == node ? i + 1 : 0; });
  std::array<Index, D> face;
  unrolled<D>([&](int i) { face[i] = cell[corner_first<D + 1>[corner][i + 1]]; });
  return face;
}

/// (D - 1)! times the area vector of a face.
template <int D, class T>
inline Vec<D, T> face_wedge(const T* points, const Index* face) {
  const auto base = row_of<D>(points, face[0]);
  return wedge_of<D>([&](int i) { return row_of<D>(points, face[i + 1]) - base; });
}

/// D! times the signed volume of a cell.
template <int D, class T>
inline T cell_determinant(const T* points, const Index* cell) {
  const auto base = row_of<D>(points, cell[0]);
  return dot(row_of<D>(points, cell[1]) - base,
             wedge_of<D>([&](int i) { return row_of<D>(points, cell[i + 2]) - base; }));
}

}  // namespace edgemetrics
