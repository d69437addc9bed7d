// What is asked of boundary faces: their tags, their normals, and whether they really are boundary.
#pragma once

#include <algorithm>

#include "mesh/mesh.hpp"

namespace edgemetrics {

/// A face's nodes in rising order, and then no_index: the same in any winding.
using FaceKey = std::array<Index, 4>;
FaceKey key_of(std::span<const Index> face);

/// The entries before the first no_index.
inline std::span<const Index> nodes_of(const FaceKey& face) {
  return {face.data(), std::size_t(std::find(face.begin(), face.end(), no_index) - face.begin())};
}

/// Calls visit(nodes) for each face of a cell, in some winding.
template <class Visit>
void for_each_face(Shape shape, std::span<const Index> cell, const Visit& visit) {
  const ShapeTable& table = table_of(shape);
  std::array<Index, 4> nodes{};
  for (int face = 0; face < (table.is_simplex() ? table.corners : table.face_count); ++face) {
    const int corners = table.is_simplex() ? table.dimension : table.faces[face].corners;
    for (int i = 0; i < corners; ++i)
      nodes[i] = cell[table.is_simplex() ? (face + 1 + i) % table.corners : table.faces[face][i]];
    visit(std::span<const Index>(nodes).first(corners));
  }
}

/// Returns one cell for each of these faces that some cell has.
std::map<FaceKey, std::size_t> cells_with(const MeshView& mesh, const std::vector<FaceKey>& faces);

/// The tag of each face, in any winding: the first nonzero one listed for it, or 0.
std::vector<std::int64_t> tags_of_faces(const Mesh& mesh, const Faces& faces, int threads = 1);

/// Faces as rows of equal width, with no_index after one that is narrower. Nodes count from `base`.
struct FaceRows {
  int dimension;
  std::span<const Index> nodes;
  std::size_t width = std::size_t(dimension);
  Index base = 0;

  std::size_t size() const { return nodes.size() / width; }
};

/// The width that suits every face of any mesh of mixed cells.
constexpr std::size_t mixed_face_width(int dimension) {
  return dimension == 3 ? 4 : std::size_t(dimension);
}

Array<Index> rows_of(const Faces& faces, int dimension, std::size_t width);
/// The rows must count from 0, and have their quadrilaterals last.
Faces faces_of(const FaceRows& rows);

/// Returns the row among `faces` of each wanted face, in any winding, or no_index.
Array<Index> rows_among(const FaceRows& faces, const FaceRows& wanted);

/// Writes the area vector of each face.
void compute_face_normals(const double* points, const FaceRows& faces, double* normals,
                          int threads);

/// Writes each corner's share of its face's area vector, and zero for the padding.
void compute_corner_normals(const double* points, const FaceRows& faces, double* normals,
                            int threads);

/// Writes the volume that each such share sweeps outward, and zero for the padding. Not in 4D.
void compute_swept_corners(const double* before, const double* after, const FaceRows& faces,
                           double* swept, int threads);

/// Throws BadCell if a boundary triangle covers half of a boundary quadrilateral. The cells there
/// touch without sharing a face, so a solver would see a wall between them.
void require_conforming(const MeshView& mesh, const Faces& boundary);

}  // namespace edgemetrics
