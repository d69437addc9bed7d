#include <numeric>

#include "mesh/boundary.hpp"
#include "mesh_io/codecs.hpp"
#include "mesh_io/npy.hpp"
#include "mesh_io/unicode.hpp"

namespace edgemetrics {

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
