#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>

#include "base/array.hpp"
#include "edgemetrics/errors.hpp"
#include "mesh/shape.hpp"

namespace edgemetrics {

/// Cells or faces of one shape, as rows of nodes.
struct Section {
  Shape shape;
  std::span<const Index> nodes;
  std::size_t first = 0;  // the number of its first row among the rows of all sections

  std::size_t size() const { return nodes.size() / corners_of(shape); }
  std::span<const Index> operator[](std::size_t row) const {
    return nodes.subspan(row * corners_of(shape), corners_of(shape));
  }
};

/// The sections that are not empty, with their rows numbered in turn. It allocates nothing.
class Sections {
 public:
  void add(Shape shape, std::span<const Index> nodes) {
    if (nodes.empty()) return;
    sections_.at(count_) = {shape, nodes, rows_};
    rows_ += sections_[count_++].size();
  }
  const Section* begin() const { return sections_.data(); }
  const Section* end() const { return sections_.data() + count_; }
  std::size_t rows() const { return rows_; }

  const Section& holding(std::size_t row) const {
    const Section* section = end() - 1;
    while (section->first > row) --section;
    return *section;
  }
  [[gnu::always_inline]] std::span<const Index> operator[](std::size_t row) const {
    const Section& section = holding(row);
    return section[row - section.first];
  }

 private:
  std::array<Section, 1 + other_shapes.size()> sections_{};
  std::size_t count_ = 0;
  std::size_t rows_ = 0;
};

/// Faces of cells. The simplices are numbered first.
struct Faces {
  Array<Index> simplices;  // lines, triangles or tetrahedra
  Array<Index> quads{};

  Sections sections(int cell_dimension) const {
    Sections all;
    all.add(simplex_of(cell_dimension - 1), simplices);
    all.add(Shape::quad, quads);
    return all;
  }
  bool operator==(const Faces&) const = default;
};

/// Faces that the source lists with a tag. They label the boundary but do not define it: they may
/// be missing, repeated, interior or wound either way.
struct FaceLabels {
  Faces faces;
  std::vector<std::int64_t> tags;
  std::map<std::int64_t, std::string> names;
};

/// Coordinates and cells, owned or borrowed. Cells are numbered shape by shape, simplices first.
template <class Points, class Cells>
struct MeshArrays {
  int dimension = 0;
  Points points;
  Cells simplices;
  ByOtherShape<Cells> others{};

  std::size_t node_count() const { return points.size() / std::size_t(dimension); }
  std::size_t simplex_count() const { return simplices.size() / std::size_t(dimension + 1); }
  std::size_t cell_count() const { return sections().rows(); }
  /// Whether any cell is not a simplex.
  bool is_mixed() const { return cell_count() > simplex_count(); }

  /// The shape must have the mesh's dimension.
  Cells& cells_of(Shape shape) { return table_of(shape).is_simplex() ? simplices : others[shape]; }

  Sections sections() const {
    Sections all;
    all.add(simplex_of(dimension), simplices);
    for (const Shape shape : other_shapes) all.add(shape, others[shape]);
    return all;
  }
};

struct Mesh : MeshArrays<Array<double>, Array<Index>> {
  FaceLabels labels{};
  /// A file's tag for each cell, such as its material. Empty if all are 0.
  Array<std::int64_t> cell_tags{};
  /// Each node's number before it was first renumbered. Empty if it never was.
  Array<Index> original_nodes{};
};

struct MeshView : MeshArrays<std::span<const double>, std::span<const Index>> {
  MeshView(int dimension, std::span<const double> points, std::span<const Index> simplices)
      : MeshArrays{dimension, points, simplices} {}

  template <class Points, class Cells>
  MeshView(const MeshArrays<Points, Cells>& mesh)  // NOLINT(google-explicit-constructor): a view
      : MeshView(mesh.dimension, mesh.points, mesh.simplices) {
    for (const Shape shape : other_shapes) others[shape] = mesh.others[shape];
  }
};

/// Borrowed coordinates, with cells of its own that may be rewound.
using OwnedCells = MeshArrays<std::span<const double>, Array<Index>>;

/// A fault that one cell shows, so that a reader can add the cell's place in its file.
class BadCell : public InvalidMesh {
 public:
  BadCell(const MeshView& mesh, std::size_t cell, const std::string& cause);
  std::size_t cell() const { return cell_; }

 private:
  std::size_t cell_;
};

/// "cell 7" in a mesh of simplices. Otherwise by shape and the number within it: "prism 3".
std::string name_of_cell(const MeshView& mesh, std::size_t cell);

/// The points and cells, in pages that are spread over the threads' memory nodes.
Mesh spread_copy(const MeshView& mesh, int threads);

/// Throws TooLarge if `count` things cannot be numbered with an Index.
void require_index_range(double count, const char* things);

template <int Corners>
[[gnu::flatten]] bool repeats_a_node(const Index* cell) {
  bool repeated = false;
  unrolled<Corners>([&](auto i) {
    unrolled<decltype(i)::value>([&](int earlier) { repeated |= cell[i] == cell[earlier]; });
  });
  return repeated;
}

/// Throws InvalidMesh unless there are cells, each of distinct, existing nodes at finite positions.
void validate(const MeshView& mesh, int threads);

std::size_t count_unused_nodes(const MeshView& mesh);

}  // namespace edgemetrics
