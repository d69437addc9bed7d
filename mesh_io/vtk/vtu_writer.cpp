// VTK's XML format with inline base64, which every XML parser accepts. The cells come first, then
// the edges (with metrics) or the boundary faces (without), which alone carry cell data.
#include <utf8.h>

#include "mesh/boundary.hpp"
#include "mesh_io/codecs.hpp"
#include "mesh_io/names.hpp"
#include "mesh_io/vtk/kinds.hpp"

namespace edgemetrics {
namespace {

class Base64Stream {
 public:
  explicit Base64Stream(OutputFile& file) : file_(file) {}

  template <class T>
  void put(T value) {
    pending_.append(reinterpret_cast<const char*>(&value), sizeof value);
    if (pending_.size() >= 4096) encode(pending_.size() / 3 * 3);
  }
  void finish() { encode(pending_.size()); }

 private:
  void encode(std::size_t bytes) {
    std::string text;
    for (std::size_t first = 0; first < bytes; first += 3) {
      std::uint32_t group = 0;
      for (std::size_t i = first; i < first + 3; ++i)
        group = group << 8 | (i < bytes ? static_cast<unsigned char>(pending_[i]) : 0U);
      for (std::size_t i = 0; i < 4; ++i)
        text.push_back(first + i <= bytes ? base64_digits[group >> (18 - 6 * i) & 63] : '=');
    }
    file_.write(text);
    pending_.erase(0, bytes);
  }

  OutputFile& file_;
  std::string pending_;
};

std::string xml_attribute(std::string_view text) {
  std::string escaped;
  const std::string valid = as_utf8(text);
  for (auto next = valid.begin(); next != valid.end();) {
    const std::uint32_t code = utf8::next(next, valid.end());
    const bool plain =
        code < 127 && std::string_view("<>&\"'").find(char(code)) == std::string_view::npos;
    const bool forbidden = code < ' ' || code == 0xfffe || code == 0xffff;
    escaped += forbidden ? "_" : plain ? std::string(1, char(code)) : fmt::format("&#{};", code);
  }
  return escaped;
}

/// Writes value(i) for i in [0, count), asking in that order.
template <class Value>
void write_data_array(OutputFile& file, const std::string& attributes, std::size_t count,
                      const Value& value) {
  using T = decltype(value(0));
  file.print("<DataArray type=\"{}\" {} format=\"binary\">",
             std::is_floating_point_v<T> ? "Float64"
             : sizeof(T) == 1            ? "UInt8"
                                         : "Int64",
             attributes);
  Base64Stream stream(file);
  stream.put(std::uint64_t(count * sizeof(T)));
  for (std::size_t i = 0; i < count; ++i) stream.put(value(i));
  stream.finish();
  file.print("</DataArray>\n");
}

void write_cells(OutputFile& file, const Sections& first, const Sections& second) {
  const std::size_t rows = first.rows() + second.rows();
  const auto shape_at = [&](std::size_t row) {
    return (row < first.rows() ? first.holding(row) : second.holding(row - first.rows())).shape;
  };
  std::size_t entries = 0;
  for (const Sections* sections : {&first, &second}) {
    for (const Section& section : *sections) entries += section.nodes.size();
  }
  std::size_t row = 0, corner = 0;
  write_data_array(file, R"(Name="connectivity")", entries, [&](std::size_t /*i*/) {
    const auto nodes = row < first.rows() ? first[row] : second[row - first.rows()];
    const std::int64_t node = nodes[corner];
    corner = (corner + 1) % nodes.size();
    row += corner == 0 ? 1 : 0;
    return node;
  });
  std::int64_t end = 0;
  write_data_array(file, R"(Name="offsets")", rows,
                   [&](std::size_t i) { return end += table_of(shape_at(i)).corners; });
  write_data_array(file, R"(Name="types")", rows,
                   [&](std::size_t i) { return std::uint8_t(code_for(vtk_kinds, shape_at(i))); });
}

void write_boundary_field(OutputFile& file, const MeshOutput& output) {
  const std::size_t width = mixed_face_width(output.mesh.dimension);
  const Array<Index> faces = rows_of(output.boundary, output.mesh.dimension, width);
  const std::size_t rows = output.boundary_tags.size();
  write_data_array(file,
                   fmt::format(R"(Name="{}" NumberOfTuples="{}" NumberOfComponents="{}")",
                               vtk_boundary_field, rows, width + 1),
                   rows * (width + 1), [&](std::size_t i) -> std::int64_t {
                     const std::size_t row = i / (width + 1), column = i % (width + 1);
                     return column == width ? output.boundary_tags[row]
                                            : std::int32_t(faces[row * width + column]);
                   });
}

}  // namespace

void write_vtu(OutputFile& file, const MeshOutput& output) {
  require_at_most_3d(file, output);
  const MeshView& mesh = output.mesh;
  const auto dimension = std::size_t(mesh.dimension);
  const bool metrics = !output.edges.empty();
  const Sections cell_sections = mesh.sections();
  Sections others = metrics ? Sections() : output.boundary.sections(mesh.dimension);
  others.add(Shape::line, output.edges);
  const std::size_t cells = cell_sections.rows();
  const std::size_t all = cells + others.rows();
  const auto write_scalars = [&](const char* name, std::span<const double> values) {
    if (!values.empty())
      write_data_array(file, fmt::format(R"(Name="{}")", name), values.size(),
                       [&](std::size_t i) { return values[i]; });
  };

  file.write(our_vtu_start);
  for (const auto& entry : output.tag_names) {
    write_data_array(file,
                     fmt::format(R"(Name="{}" NumberOfTuples="1")", xml_attribute(entry.second)), 1,
                     [&](std::size_t /*i*/) { return entry.first; });
  }
  if (metrics) write_boundary_field(file, output);
  file.print("</FieldData>\n<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n<Points>\n",
             mesh.node_count(), all);
  write_data_array(file, R"(Name="points" NumberOfComponents="3")", 3 * mesh.node_count(),
                   [&](std::size_t i) { return output.point_in_space(i / 3)[i % 3]; });
  file.print("</Points>\n<Cells>\n");
  write_cells(file, cell_sections, others);
  file.print("</Cells>\n<PointData>\n");
  write_scalars("volumes", output.volumes);
  write_scalars("closure_error", output.closure_errors);
  if (!output.original_nodes.empty())
    write_data_array(file, R"(Name="original_nodes")", mesh.node_count(),
                     [&](std::size_t i) { return std::int64_t{output.original_nodes[i]}; });
  file.print("</PointData>\n<CellData>\n");
  if (metrics) {
    write_data_array(file, R"(Name="normals" NumberOfComponents="3")", 3 * all, [&](std::size_t i) {
      return i / 3 < cells || i % 3 >= dimension
                 ? 0.0
                 : output.normals[(i / 3 - cells) * dimension + i % 3];
    });
  } else {
    const bool named = output.source != nullptr && !output.source->extras.vtk_tag_array.empty();
    const std::string name = named ? output.source->extras.vtk_tag_array : "boundary_tags";
    const std::span<const std::int64_t> cell_tags = output.cell_tags();
    write_data_array(file, fmt::format(R"(Name="{}")", xml_attribute(name)), all,
                     [&](std::size_t i) -> std::int64_t {
                       if (i >= cells) return output.boundary_tags[i - cells];
                       return cell_tags.empty() ? 0 : cell_tags[i];
                     });
  }
  file.print("</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n");
}

}  // namespace edgemetrics
