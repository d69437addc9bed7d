// What VTK's readers and writer share. SU2 has the same cell codes.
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

inline constexpr std::string_view base64_digits =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/// How each of our .vtu files starts. The reader knows them by it, so it must not change.
inline constexpr std::string_view our_vtu_start =
    "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" "
    "byte_order=\"LittleEndian\" header_type=\"UInt64\">\n<UnstructuredGrid>\n<FieldData>\n";

/// Field data in a file of metrics, whose cells hold no boundary: per face, its nodes and then its
/// tag.
inline constexpr const char* vtk_boundary_field = "edgemetrics:boundary";

}  // namespace edgemetrics
