// Gmsh's element codes and node tags.
#pragma once

#include <numeric>
#include <unordered_map>

#include "mesh_io/mesh_builder.hpp"

namespace edgemetrics {

inline constexpr const char* curved_lines = "high-order lines";
inline constexpr const char* curved_triangles = "high-order triangles";
inline constexpr const char* curved_quadrilaterals = "high-order quadrilaterals";
inline constexpr const char* curved_tetrahedra = "high-order tetrahedra";
inline constexpr const char* curved_hexahedra = "high-order hexahedra";

inline constexpr std::array<ElementKind, 36> gmsh_kinds{{
    {4, Shape::tetrahedron},
    {2, Shape::triangle},
    {6, Shape::prism},
    {5, Shape::hexahedron},
    {3, Shape::quad},
    {7, Shape::pyramid},
    {1, Shape::line},
    {15, 1},
    {8, 3, curved_lines},
    {26, 4, curved_lines},
    {27, 5, curved_lines},
    {28, 6, curved_lines},
    {9, 6, curved_triangles},
    {20, 9, curved_triangles},
    {21, 10, curved_triangles},
    {22, 12, curved_triangles},
    {23, 15, curved_triangles},
    {24, 15, curved_triangles},
    {25, 21, curved_triangles},
    {10, 9, curved_quadrilaterals},
    {16, 8, curved_quadrilaterals},
    {36, 16, curved_quadrilaterals},
    {37, 25, curved_quadrilaterals},
    {38, 36, curved_quadrilaterals},
    {11, 10, curved_tetrahedra},
    {29, 20, curved_tetrahedra},
    {30, 35, curved_tetrahedra},
    {31, 56, curved_tetrahedra},
    {12, 27, curved_hexahedra},
    {17, 20, curved_hexahedra},
    {92, 64, curved_hexahedra},
    {93, 125, curved_hexahedra},
    {13, 18, "high-order prisms"},
    {18, 15, "high-order prisms"},
    {14, 14, "high-order pyramids"},
    {19, 13, "high-order pyramids"},
}};

/// Tags are labels in any order and with gaps; most files just count from 1, which needs no table.
class NodeTags {
 public:
  /// Returns false if the tag is taken.
  bool add(std::int64_t tag) {
    if (positions_.empty() && tag == std::int64_t(tags_.size()) + 1) {
      ++counted_;
    } else if (find(tag) >= 0) {
      return false;
    } else {
      positions_.emplace(tag, tags_.size());
    }
    tags_.push_back(tag);
    return true;
  }

  /// The position in the file, or -1.
  std::int64_t find(std::int64_t tag) const {
    if (tag >= 1 && tag <= counted_) return tag - 1;
    const auto found = positions_.find(tag);
    return found == positions_.end() ? -1 : found->second;
  }

  bool rising() const { return std::is_sorted(tags_.begin(), tags_.end()); }

  Array<Index> positions_by_tag() const {
    Array<Index> order(tags_.size());
    std::iota(order.begin(), order.end(), Index{0});
    std::sort(order.begin(), order.end(), [&](Index a, Index b) { return tags_[a] < tags_[b]; });
    return order;
  }

 private:
  std::vector<std::int64_t> tags_;
  std::int64_t counted_ = 0;
  std::unordered_map<std::int64_t, std::int64_t> positions_;
};

}  // namespace edgemetrics
