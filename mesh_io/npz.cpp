// numpy's .npz, 0-based: `points`; `cells` for simplices, or an array per shape under its plural
// name; and optionally the tagged boundary.
#include <numeric>

#include "mesh/boundary.hpp"
#include "mesh_io/codecs.hpp"
#include "mesh_io/mesh_builder.hpp"
#include "mesh_io/npy.hpp"
#include "mesh_io/unicode.hpp"

namespace edgemetrics {
namespace {

/// A mesh of simplices is written as version 1, which every release reads.
constexpr std::int32_t npz_simplex_version = 1, npz_mixed_version = 2;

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
    return builder_.finish();
  }

 private:
  std::optional<NpyArray> find(const std::string& array) {
    auto member = archive_.read(array + ".npy");
    if (!member) return std::nullopt;
    return NpyArray(in_, array, std::move(*member));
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
    builder_.points.resize(points->rows() * width);
    for (std::size_t i = 0; i < builder_.points.size(); ++i)
      builder_.points[i] = points->real(i / width, i % width);
  }

  ElementNodes current_row(const NpyArray& table) const {
    ElementNodes nodes{};
    for (std::size_t i = 0; i < table.columns(); ++i) nodes[i] = table.integer(builder_.place, i);
    return nodes;
  }

  void add_cells(Shape shape, const NpyArray& table) {
    if (table.rows() == 0) return;
    if (table.columns() != corners_of(shape))
      table.fail(fmt::format("has {} columns, not {}", table.columns(), corners_of(shape)));
    builder_.reserve(shape, table.rows());
    for (builder_.place = 0; builder_.place < table.rows(); ++builder_.place)
      builder_.add_element(shape, current_row(table), 0);
    dimension_ = std::max(dimension_, table_of(shape).dimension);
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
  }

  void read_boundary() {
    const auto faces = find("boundary_faces");
    const auto tags = find("boundary_tags");
    if (faces && tags && dimension_ > 0) {
      const std::size_t width = faces->columns();
      if (width != std::size_t(dimension_) && width != mixed_face_width(dimension_))
        faces->fail(
            fmt::format("has {} columns, which suits no face of a {}D cell", width, dimension_));
      if (tags->rows() != faces->rows()) tags->fail("must have a row for each of 'boundary_faces'");
      for (builder_.place = 0; builder_.place < faces->rows(); ++builder_.place) {
        const ElementNodes nodes = current_row(*faces);
        const bool quad = width > std::size_t(dimension_) && nodes[3] != -1;
        builder_.add_element(quad ? Shape::quad : simplex_of(dimension_ - 1), nodes,
                             tags->integer(builder_.place, 0));
      }
    }
    const auto numbers = find("tag_numbers");
    const auto names = find("tag_names");
    if (!numbers || !names) return;
    if (numbers->rows() != names->rows()) names->fail("must have a row for each of 'tag_numbers'");
    for (std::size_t row = 0; row < names->rows(); ++row)
      builder_.names[{dimension_ - 1, numbers->integer(row, 0)}] = names->text(row);
  }

  ZipReader archive_;
  Scanner in_;
  MeshBuilder builder_;
  int dimension_ = 0;
};

}  // namespace

MeshFile parse_npz(const std::string& name, std::string_view bytes) {
  return NpzReader(name, bytes).read();
}

void write_npz(OutputFile& file, const MeshOutput& output) {
  ZipWriter archive(file);
  const auto add = [&]<class T>(const std::string& name, std::span<const T> values,
                                const std::vector<std::size_t>& row_shape) {
    const std::string type =
        fmt::format("<{}{}", std::is_floating_point_v<T> ? 'f' : 'i', sizeof(T));
    const std::size_t per_row =
        std::accumulate(row_shape.begin(), row_shape.end(), std::size_t{1}, std::multiplies<>());
    archive.add(name + ".npy", npy_header(type, values.size() / per_row, row_shape),
                std::as_bytes(values));
  };
  const MeshView& mesh = output.mesh;
  const auto dimension = std::size_t(mesh.dimension);
  const bool mixed = mesh.is_mixed();
  add("format_version",
      std::span<const std::int32_t>(mixed ? &npz_mixed_version : &npz_simplex_version, 1), {});
  add("points", mesh.points, {dimension});
  for (const Block& block : mesh.blocks())
    add(mixed ? table_of(block.shape).plural : "cells", block.nodes, {corners_of(block.shape)});
  if (!output.edges.empty()) add("edges", output.edges, {2});
  if (!output.normals.empty()) add("normals", output.normals, {dimension});
  if (!output.volumes.empty()) add("volumes", output.volumes, {});
  const std::size_t face_width = mixed ? mixed_face_width(mesh.dimension) : dimension;
  const Array<Index> faces = rows_of(output.boundary, mesh.dimension, face_width);
  add("boundary_faces", std::span<const Index>(faces), {face_width});
  if (!output.boundary_normals.empty())
    add("boundary_normals", output.boundary_normals, {dimension});
  if (!output.boundary_corner_normals.empty())
    add("boundary_corner_normals", output.boundary_corner_normals, {face_width, dimension});
  add("boundary_tags", output.boundary_tags, {});

  std::vector<std::int64_t> numbers;
  std::size_t width = 1;
  for (const auto& [tag, name] : output.tag_names) {
    numbers.push_back(tag);
    width = std::max(width, code_points_of(name).size());
  }
  std::u32string names;
  for (const auto& [tag, name] : output.tag_names) {
    const std::u32string codes = code_points_of(name);
    names += codes + std::u32string(width - codes.size(), U'\0');
  }
  add("tag_numbers", std::span<const std::int64_t>(numbers), {});
  archive.add("tag_names.npy", npy_header(fmt::format("<U{}", width), numbers.size(), {}),
              std::as_bytes(std::span(names)));
  archive.finish();
}

}  // namespace edgemetrics
