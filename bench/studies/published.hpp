// The figures of H. Nishikawa, arXiv 2502.00778, exactly as published. They are only ever shown,
// labelled as the paper's; docs/method.md explains where ours differ.
#pragma once

#include <fmt/format.h>

#include <array>
#include <optional>
#include <string_view>

namespace edgemetrics {

inline constexpr std::array<const char*, 3> simplex_names{"triangles", "tetrahedra", "pentatopes"};

struct Published {
  int dimension;
  std::string_view algorithm;
  double additions;        // per element, Tables 1 and 2
  double multiplications;  // likewise
  double seconds;          // Table 3
  double ratio;            // Table 3: the conventional algorithm's time over this one's; else 0
};

inline constexpr std::array<Published, 8> published_figures{{
    {2, "traditional", 22, 8, 4.09e-3, 0},
    {2, "proposed", 12, 6, 3.85e-3, 1.12},
    {2, "element", 5, 2.5, 7.25e-4, 0},
    {2, "edge", 4.5, 3.5, 9.56e-4, 0.81},
    {3, "traditional", 205, 129.5, 29.22, 0},
    {3, "proposed", 72, 39.5, 13.5, 2.16},
    {3, "element", 12, 9.2, 2.38, 0},
    {3, "edge", 5.8, 3.7, 1.26, 1.89},
}};

/// Returns the side of Table 3's grid, or 0 where the paper has none.
inline constexpr std::size_t published_side(int dimension) {
  return dimension == 2 ? 255 : dimension == 3 ? 256 : 0;
}

inline const Published* find_published(int dimension, std::string_view algorithm) {
  for (const Published& figures : published_figures) {
    if (figures.dimension == dimension && figures.algorithm == algorithm) return &figures;
  }
  return nullptr;
}

inline std::string as_published(const std::optional<double>& figure) {
  return figure ? fmt::format("{:g}", *figure) : "-";
}

}  // namespace edgemetrics
