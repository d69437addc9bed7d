#include <utf8.h>

#include <numeric>

#include "mesh/boundary.hpp"
#include "mesh_io/codecs.hpp"
#include "mesh_io/npy.hpp"

namespace edgemetrics {
namespace {

/// numpy pads each name with zeros to the longest.
template <class Text>
void add_padded(ZipWriter& archive, const char* type, const std::vector<Text>& names) {
  std::size_t width = 1;
  for (const Text& name : names) width = std::max(width, name.size());
  Text rows;
  for (const Text& name : names) rows += name + Text(width - name.size(), 0);
  archive.add("tag_names.npy", npy_header(fmt::format("{}{}", type, width), names.size(), {}),
              std::as_bytes(std::span(rows)));
}

/// Names that are not all UTF-8 are stored as bytes, so that they come back unchanged.
void add_names(ZipWriter& archive, const std::vector<std::string>& names) {
  std::vector<std::u32string> texts;
  for (const std::string& name : names) {
    if (!utf8::is_valid(name.begin(), name.end())) return add_padded(archive, "|S", names);
    utf8::utf8to32(name.begin(), name.end(), std::back_inserter(texts.emplace_back()));
  }
  add_padded(archive, "<U", texts);
}

}  // namespace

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
  for (const Section& section : mesh.sections())
    add(mixed ? table_of(section.shape).plural : "cells", section.nodes,
        {corners_of(section.shape)});
  if (!output.original_nodes.empty()) add("original_nodes", output.original_nodes, {});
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
  std::vector<std::string> names;
  for (const auto& [tag, name] : output.tag_names) {
    numbers.push_back(tag);
    names.push_back(name);
  }
  add("tag_numbers", std::span<const std::int64_t>(numbers), {});
  add_names(archive, names);
  archive.finish();
}

}  // namespace edgemetrics
