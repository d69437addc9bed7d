#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>

#include "base/array.hpp"
#include "edgemetrics/errors.hpp"

namespace edgemetrics {

/// Faces that the source lists with a tag. They label the boundary but do not define it: they may
/// be missing, repeated, interior or wound either way.
struct FaceLabels {
  Array<Index> faces;
  std::vector<std::int64_t> tags;
  std::map<std::int64_t, std::string> names;
};

/// Triangles, tetrahedra or pentatopes.
struct Mesh {
  int dimension = 0;
  Array<double> points;
  Array<Index> cells;
  FaceLabels labels;

  std::size_t node_count() const { return points.size() / std::size_t(dimension); }
  std::size_t cell_count() const { return cells.size() / std::size_t(dimension + 1); }
};

/// Borrowed coordinates and cells.
struct MeshView {
  int dimension;
  std::span<const double> points;
  std::span<const Index> cells;

  MeshView(int dimension, std::span<const double> points, std::span<const Index> cells)
      : dimension(dimension), points(points), cells(cells) {}
  MeshView(const Mesh& mesh)  // NOLINT(google-explicit-constructor): a view, like std::span
      : MeshView(mesh.dimension, mesh.points, mesh.cells) {}

  std::size_t node_count() const { return points.size() / std::size_t(dimension); }
  std::size_t cell_count() const { return cells.size() / std::size_t(dimension + 1); }
};

/// A fault that one cell shows, so that a reader can add the cell's place in its file.
class BadCell : public InvalidMesh {
 public:
  BadCell(std::size_t cell, const std::string& cause);
  std::size_t cell() const { return cell_; }

 private:
  std::size_t cell_;
};

/// The points and cells, in pages that are spread over the threads' memory nodes.
Mesh spread_copy(const MeshView& mesh, int threads);

/// Throws TooLarge if `count` things cannot be numbered with an Index.
void require_index_range(double count, const char* things);

/// Throws InvalidMesh unless there are cells, each of distinct, existing nodes at finite positions.
void validate(const MeshView& mesh, int threads);

std::size_t count_unused_nodes(const MeshView& mesh);

/// The tag of each face, in any winding: the first nonzero one listed for it, or 0.
std::vector<std::int64_t> tags_of_faces(const Mesh& mesh, std::span<const Index> faces);

}  // namespace edgemetrics
