// numpy's .npz, 0-based: `points`; `cells` for simplices, or an array per shape under its plural
// name; and optionally the tagged boundary.
#include <set>

#include "mesh/boundary.hpp"
#include "mesh_io/codecs.hpp"
#include "mesh_io/mesh_builder.hpp"
#include "mesh_io/npy.hpp"

namespace edgemetrics {
namespace {

class NpzReader {
 public:
  NpzReader(const std::string& name, std::string_view bytes)
      : archive_(name, bytes), in_(name, bytes), builder_(in_) {
    in_.begin_binary(false);
    builder_.place_unit = "row";
    builder_.start_zone(0);
  }

  MeshFile read() {
    if (const auto version = find("format_version");
        version && version->rows() > 0 && version->integer(0, 0) > npz_mixed_version) {
      version->fail("is newer than this release of edgemetrics reads");
    }
    read_points();
    read_cells();
    read_boundary();
    read_original_nodes();
    describe_other_arrays();
    MeshFile file = builder_.finish();
    // Our .npz has no place for the plane of a 2D mesh.
    append(file.extras.never_written, std::exchange(file.extras.kept_in_own_format, {}));
    return file;
  }

 private:
  std::optional<NpyArray> find(const std::string& array) {
    known_.insert(array + ".npy");
    auto member = archive_.read(array + ".npy");
    if (!member) return std::nullopt;
    return NpyArray(in_.file_name(), array, std::move(*member));
  }

  [[noreturn]] void fail_for_missing(const char* array) const {
    throw InvalidMesh(fmt::format(
        "{}: the array '{}' is missing; save the mesh with numpy.savez(file, points=..., "
        "cells=...), or "
        "with triangles, quads, tetrahedra, pyramids, prisms or hexahedra in place of cells",
        in_.file_name(), array));
  }

  void read_points() {
    const auto points = find("points");
    if (!points) fail_for_missing("points");
    const std::size_t width = points->columns();
    if (width < 2 || width > 4) points->fail(fmt::format("has {} columns, not 2, 3 or 4", width));
    builder_.coordinates = int(width);
    builder_.precision = precision_of(points->real_bytes());
    builder_.points.resize(points->rows() * width);
    parallel_for(points->rows(), default_threads(), [&](std::size_t row) {
      for (std::size_t axis = 0; axis < width; ++axis)
        builder_.points[row * width + axis] = points->real(row, axis);
    });
  }

  static ElementNodes nodes_in_row(const NpyArray& table, std::size_t row) {
    ElementNodes nodes{};
    for (std::size_t i = 0; i < table.columns(); ++i) nodes[i] = table.integer(row, i);
    return nodes;
  }

  void add_cells(Shape shape, const NpyArray& table) {
    if (table.rows() == 0) return;
    if (table.columns() != corners_of(shape))
      table.fail(fmt::format("has {} columns, not {}", table.columns(), corners_of(shape)));
    builder_.place = 0;
    const bool added = builder_.add_run(
        shape, table.rows(), [&](std::size_t row, ElementNodes& nodes, std::int64_t& tag) {
          nodes = nodes_in_row(table, row);
          tag = 0;
          return true;
        });
    for (; !added && builder_.place < table.rows(); ++builder_.place)
      builder_.add_element(shape, nodes_in_row(table, builder_.place), 0);
    builder_.place = table.rows();
    dimension_ = std::max(dimension_, table_of(shape).dimension);
  }

  void refuse_other_simplices(const NpyArray& cells, const char* name) {
    const auto named = find(name);
    if (!named) return;
    bool same = named->rows() == cells.rows() && named->columns() == cells.columns();
    for (std::size_t i = 0; same && i < cells.rows() * cells.columns(); ++i)
      same = named->integer(i / cells.columns(), i % cells.columns()) ==
             cells.integer(i / cells.columns(), i % cells.columns());
    if (!same) named->fail("differs from 'cells'; keep one of them");
  }

  /// What meshio and others call cells.
  void refuse_other_names() {
    for (const auto& [name, shape] : {std::pair{"quad", Shape::quad},
                                      {"quadrilaterals", Shape::quad},
                                      {"pyramid", Shape::pyramid},
                                      {"wedge", Shape::prism},
                                      {"wedges", Shape::prism},
                                      {"prism", Shape::prism},
                                      {"hexahedron", Shape::hexahedron},
                                      {"hexes", Shape::hexahedron}}) {
      if (table_of(shape).dimension < dimension_) continue;
      if (const auto array = find(name);
          array && array->rows() > 0 && array->columns() == corners_of(shape))
        array->fail(fmt::format("may hold cells; name it '{}'", table_of(shape).plural));
    }
  }

  /// Returns whether both arrays are there, and leaves a note if only one is.
  bool has_both(const char* first, const std::optional<NpyArray>& one, const char* second,
                const std::optional<NpyArray>& other) {
    if (one.has_value() != other.has_value())
      builder_.note_at(0, fmt::format("left out: '{}', which needs '{}'", one ? first : second,
                                      one ? second : first));
    return one && other;
  }

  void read_cells() {
    const auto cells = find("cells");
    if (cells) {
      const int most = builder_.coordinates + 1;
      if (cells->columns() < 3 || cells->columns() > std::size_t(most)) {
        cells->fail(
            fmt::format("has {} cells of {} nodes, but it takes only simplices, which in {}D have "
                        "{}; name other shapes "
                        "quads, pyramids, prisms or hexahedra",
                        cells->rows(), cells->columns(), builder_.coordinates, most));
      }
      add_cells(simplex_of(int(cells->columns()) - 1), *cells);
    }
    const int of_simplices = dimension_;
    for (const Shape shape : all_shapes) {
      // Beside `cells`, only what could be further cells is ours to read.
      const ShapeTable& table = table_of(shape);
      if (table.dimension < std::max(2, of_simplices) || table.dimension > 3 ||
          (table.is_simplex() && table.dimension == of_simplices))
        continue;
      if (const auto named = find(table.plural)) add_cells(shape, *named);
    }
    if (!cells && dimension_ == 0) fail_for_missing("cells");
    if (cells && of_simplices > 0)
      refuse_other_simplices(*cells, table_of(simplex_of(of_simplices)).plural);
    refuse_other_names();
    if (cells && of_simplices == 3 && builder_.coordinates == 3 &&
        builder_.constant_axis({Shape::tetrahedron}))
      cells->fail("has rows of 4 nodes that all lie in one plane; name it 'quads'");
  }

  void read_boundary() {
    const auto faces = find("boundary_faces");
    const auto tags = find("boundary_tags");
    if (has_both("boundary_faces", faces, "boundary_tags", tags) && dimension_ > 0) {
      const std::size_t width = faces->columns();
      if (width != std::size_t(dimension_) && width != mixed_face_width(dimension_))
        faces->fail(
            fmt::format("has {} columns, which suits no face of a {}D cell", width, dimension_));
      if (tags->rows() != faces->rows()) tags->fail("must have a row for each of 'boundary_faces'");
      for (builder_.place = 0; builder_.place < faces->rows(); ++builder_.place) {
        const ElementNodes nodes = nodes_in_row(*faces, builder_.place);
        const bool quad = width > std::size_t(dimension_) && nodes[3] != -1;
        builder_.add_element(quad ? Shape::quad : simplex_of(dimension_ - 1), nodes,
                             tags->integer(builder_.place, 0));
      }
    }
    const auto numbers = find("tag_numbers");
    const auto names = find("tag_names");
    if (!has_both("tag_numbers", numbers, "tag_names", names)) return;
    if (numbers->rows() != names->rows()) names->fail("must have a row for each of 'tag_numbers'");
    for (std::size_t row = 0; row < names->rows(); ++row)
      builder_.names[{dimension_ - 1, numbers->integer(row, 0)}] = names->text(row);
  }

  void read_original_nodes() {
    const auto numbers = find("original_nodes");
    if (!numbers) return;
    if (numbers->rows() != builder_.node_count()) numbers->fail("must have a row for each point");
    for (std::size_t row = 0; row < numbers->rows(); ++row) {
      const std::int64_t number = numbers->integer(row, 0);
      if (std::uint64_t(number) > max_index_count) numbers->fail("has a number out of range");
      builder_.original_nodes.push_back(Index(number));
    }
  }

  /// The metrics follow from the mesh, so a copy without them loses nothing.
  void describe_other_arrays() {
    for (const char* metric :
         {"edges", "normals", "volumes", "boundary_normals", "boundary_corner_normals"})
      known_.insert(std::string(metric) + ".npy");
    for (const std::string& member : archive_.names()) {
      if (!known_.contains(member))
        builder_.extras.lose("its array " +
                             quoted_for_message(member.substr(0, member.rfind('.'))));
    }
  }

  ZipReader archive_;
  std::set<std::string> known_;  // the members that were asked for
  Scanner in_;
  MeshBuilder builder_;
  int dimension_ = 0;
};

}  // namespace

MeshFile parse_npz(const std::string& name, std::string_view bytes) {
  return NpzReader(name, bytes).read();
}

}  // namespace edgemetrics
