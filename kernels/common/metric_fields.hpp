// The coordinates and the two grid metrics, which most quantities read.
#pragma once

#include "kernels/common/field.hpp"

namespace edgemetrics {

std::span<const std::byte> points_of_mesh(const Problem& problem);
std::span<const std::byte> exact_normals(const Problem& problem);
std::span<const std::byte> exact_volumes(const Problem& problem);

namespace input {

inline constexpr Input<> points{"points", Per::node, one_vector, points_of_mesh};
inline constexpr Input<> normals{"normals", Per::edge, one_vector, exact_normals};
inline constexpr Input<> volumes{"volumes", Per::node, one_value, exact_volumes};

}  // namespace input

namespace output {

inline constexpr Output<> normals{"normals", Per::edge, one_vector};
inline constexpr Output<> volumes{"volumes", Per::node, one_value};

}  // namespace output
}  // namespace edgemetrics
