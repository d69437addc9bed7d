// numpy's .npz: `points` and `cells`, 0-based, and optionally the tagged boundary.
#include "mesh_io/codecs.hpp"
#include "mesh_io/mesh_builder.hpp"
#include "mesh_io/npy.hpp"
#include "mesh_io/unicode.hpp"

namespace edgemetrics {
namespace {

constexpr std::int32_t npz_format_version = 1;

void add_npz_simplices(MeshBuilder& builder, const NpyArray& table, const NpyArray* tags) {
  std::array<std::int64_t, 5> nodes{};
  builder.reserve(int(table.columns()), table.rows());
  for (builder.place = 0; builder.place < table.rows(); ++builder.place) {
    for (std::size_t i = 0; i < table.columns(); ++i) nodes[i] = table.integer(builder.place, i);
    builder.add_simplex({nodes.data(), table.columns()},
                        tags != nullptr ? tags->integer(builder.place, 0) : 0);
  }
}

}  // namespace

MeshFile parse_npz(const std::string& name, std::string_view bytes) {
  ZipReader archive(name, bytes);
  Scanner in(name, bytes);
  in.begin_binary(false);
  const auto find = [&](const std::string& array) -> std::optional<NpyArray> {
    auto member = archive.read(array + ".npy");
    if (!member) return std::nullopt;
    return NpyArray(in, array, std::move(*member));
  };
  if (const auto version = find("format_version");
      version && version->rows() > 0 && version->integer(0, 0) > npz_format_version) {
    version->fail("is newer than this release of edgemetrics reads");
  }
  const auto points = find("points");
  const auto cells = find("cells");
  if (!points || !cells) {
    throw InvalidMesh(
        fmt::format("{}: the array '{}' is missing; save the mesh with numpy.savez(file, "
                    "points=..., cells=...)",
                    name, points ? "cells" : "points"));
  }
  if (points->columns() < 2 || points->columns() > 4)
    points->fail(fmt::format("has {} columns, not 2, 3 or 4", points->columns()));
  if (cells->columns() < 3 || cells->columns() > points->columns() + 1) {
    cells->fail(fmt::format(
        "has {} cells of {} nodes, but only simplices are supported, which in {}D have {}",
        cells->rows(), cells->columns(), points->columns(), points->columns() + 1));
  }

  MeshBuilder builder(in);
  builder.place_unit = "row";
  builder.start_zone(0);
  builder.coordinates = int(points->columns());
  builder.points.resize(points->rows() * points->columns());
  for (std::size_t i = 0; i < builder.points.size(); ++i)
    builder.points[i] = points->real(i / points->columns(), i % points->columns());
  add_npz_simplices(builder, *cells, nullptr);

  const auto faces = find("boundary_faces");
  const auto tags = find("boundary_tags");
  if (faces && tags) {
    if (faces->columns() + 1 != cells->columns())
      faces->fail("must have one column fewer than 'cells'");
    if (tags->rows() != faces->rows()) tags->fail("must have a row for each of 'boundary_faces'");
    add_npz_simplices(builder, *faces, &*tags);
  }
  const auto numbers = find("tag_numbers");
  const auto names = find("tag_names");
  if (numbers && names) {
    if (numbers->rows() != names->rows()) names->fail("must have a row for each of 'tag_numbers'");
    for (std::size_t row = 0; row < names->rows(); ++row) {
      builder.names[{int(cells->columns()) - 2, numbers->integer(row, 0)}] = names->text(row);
    }
  }
  return builder.finish();
}

void write_npz(OutputFile& file, const MeshOutput& output) {
  ZipWriter archive(file);
  const auto add = [&]<class T>(const std::string& name, std::span<const T> values,
                                std::size_t columns) {
    const std::string type =
        fmt::format("<{}{}", std::is_floating_point_v<T> ? 'f' : 'i', sizeof(T));
    archive.add(name + ".npy",
                npy_header(type, values.size() / std::max<std::size_t>(columns, 1), columns),
                std::as_bytes(values));
  };
  const auto dimension = std::size_t(output.mesh.dimension);
  add("format_version", std::span<const std::int32_t>(&npz_format_version, 1), 0);
  add("points", output.mesh.points, dimension);
  add("cells", output.mesh.cells, dimension + 1);
  if (!output.edges.empty()) add("edges", output.edges, 2);
  if (!output.normals.empty()) add("normals", output.normals, dimension);
  if (!output.volumes.empty()) add("volumes", output.volumes, 0);
  add("boundary_faces", output.boundary_faces, dimension);
  if (!output.boundary_normals.empty()) add("boundary_normals", output.boundary_normals, dimension);
  add("boundary_tags", output.boundary_tags, 0);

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
  add("tag_numbers", std::span<const std::int64_t>(numbers), 0);
  archive.add("tag_names.npy", npy_header(fmt::format("<U{}", width), numbers.size(), 0),
              std::as_bytes(std::span(names)));
  archive.finish();
}

}  // namespace edgemetrics
