// VTK's cell codes, which SU2 shares.
#pragma once

#include "mesh_io/mesh_builder.hpp"

namespace edgemetrics {

inline constexpr std::array<ElementKind, 8> vtk_kinds{{{10, Shape::tetrahedron},
                                                       {5, Shape::triangle},
                                                       {13, Shape::prism},
                                                       {12, Shape::hexahedron},
                                                       {9, Shape::quad},
                                                       {14, Shape::pyramid},
                                                       {3, Shape::line},
                                                       {1, 1}}};

}  // namespace edgemetrics
