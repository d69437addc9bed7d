// A field is an array that variants read or write. It is declared once, as a constant, and the
// harness then makes it, places it, poisons it and counts its bytes.
#pragma once

#include <array>
#include <cstddef>
#include <span>

namespace edgemetrics {

class Problem;

/// What a field has one row for.
enum class Per { node, edge, edge_end, cell, boundary_corner };

/// The number of values in a row.
struct Width {
  std::size_t in_2d, in_3d, in_4d = 0;

  constexpr std::size_t in(std::size_t dimension) const {
    return dimension == 2 ? in_2d : dimension == 3 ? in_3d : in_4d;
  }
};

inline constexpr Width one_value{1, 1, 1};
inline constexpr Width one_vector{2, 3, 4};

/// One value of an input, for a formula to fill in.
struct Entry {
  std::size_t dimension;
  /// The node, or the middle of the edge or cell. The mesh is scaled to fit the unit cube.
  std::array<double, 3> position;
  std::size_t column;
};

struct Field {
  /// An input is either taken from a part of the problem, or filled by a formula.
  using Source = std::span<const std::byte> (*)(const Problem&);
  using Formula = double (*)(const Entry&);

  const char* name;
  Per per;
  Width width;
  std::size_t value_bytes;
  Source source = nullptr;
  Formula formula = nullptr;

  constexpr std::size_t row_bytes(std::size_t dimension) const {
    return width.in(dimension)*value_bytes;
  }
};

template <class T = double>
struct Input : Field {
  using Value = const T;

  constexpr Input(const char* name, Per per, Width width, Source source)
      : Field{name, per, width, sizeof(T), source} {}
  constexpr Input(const char* name, Per per, Width width, Formula formula)
      : Field{name, per, width, sizeof(T), nullptr, formula} {
    static_assert(std::is_same_v<T, double>, "a formula fills an input of double");
  }
};

template <class T = double>
struct Output : Field {
  using Value = T;

  constexpr Output(const char* name, Per per, Width width) : Field{name, per, width, sizeof(T)} {}
};

}  // namespace edgemetrics
