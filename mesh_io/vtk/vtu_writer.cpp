// VTK's XML format with inline base64, which every XML parser accepts. The cells come first, then
// the edges (with metrics) or the boundary faces (without), which alone carry cell data.
#include <utf8.h>

#include <cstring>

#include "mesh/boundary.hpp"
#include "mesh_io/codecs.hpp"
#include "mesh_io/names.hpp"
#include "mesh_io/pipeline.hpp"
#include "mesh_io/vtk/kinds.hpp"

namespace edgemetrics {
namespace {

/// The two digits for each value of twelve bits.
constexpr auto base64_pairs = [] {
  std::array<std::array<char, 2>, 4096> pairs{};
  for (std::size_t bits = 0; bits < pairs.size(); ++bits)
    pairs[bits] = {base64_digits[bits / 64], base64_digits[bits % 64]};
  return pairs;
}();

/// A stretch of an array, in bytes and in base64.
struct Base64Piece {
  Array<unsigned char> bytes;
  Array<char> digits;

  void encode() {
    const std::size_t groups = (bytes.size() + 2) / 3, padding = 3 * groups - bytes.size();
    bytes.resize(3 * groups, 0);
    digits.resize(4 * groups);
    const unsigned char* in = bytes.data();
    char* out = digits.data();
    for (std::size_t group = 0; group < groups; ++group, in += 3, out += 4) {
      const unsigned bits = in[0] << 16 | in[1] << 8 | in[2];
      std::memcpy(out, &base64_pairs[bits >> 12], 2);
      std::memcpy(out + 2, &base64_pairs[bits & 4095], 2);
    }
    std::fill_n(out - padding, padding, '=');
  }
};

/// Writes the number of bytes, and then those that fill(range, destination) gives, as one stream.
/// Each range starts at a multiple of 8.
void write_base64(OutputFile& file, std::uint64_t size, Callback<Range, unsigned char*> fill) {
  constexpr std::size_t piece_bytes = 3 << 16, header = sizeof size;
  produce_in_order<Base64Piece>(
      (header + size + piece_bytes - 1) / piece_bytes,
      [&](std::size_t number, Base64Piece& piece) {
        const std::size_t own_header = number == 0 ? header : 0;
        const Range data{number * piece_bytes + own_header - header,
                         std::min<std::size_t>((number + 1) * piece_bytes - header, size)};
        piece.bytes.resize(own_header + data.size());
        std::memcpy(piece.bytes.data(), &size, own_header);
        fill(data, piece.bytes.data() + own_header);
        piece.encode();
      },
      [&](const Base64Piece& piece) {
        file.write(std::as_bytes(std::span(piece.digits)));
        return true;
      });
}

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

/// Writes value(i) for i in [0, count). Several threads ask at once.
template <class Value>
void write_data_array(OutputFile& file, const std::string& attributes, std::size_t count,
                      const Value& value) {
  using T = decltype(value(0));
  const char* const kind = std::is_floating_point_v<T> ? "Float"
                           : std::is_signed_v<T>       ? "Int"
                                                       : "UInt";
  file.print("<DataArray type=\"{}{}\" {} format=\"binary\">", kind, 8 * sizeof(T), attributes);
  write_base64(file, count * sizeof(T), [&](Range bytes, unsigned char* out) {
    for (std::size_t i = bytes.begin / sizeof(T); i < bytes.end / sizeof(T);
         ++i, out += sizeof(T)) {
      const T one = value(i);
      std::memcpy(out, &one, sizeof one);
    }
  });
  file.print("</DataArray>\n");
}

/// A section of cells, with its place among the rows and the nodes of all.
struct PlacedSection {
  Section section;
  std::size_t end_row, end_entry;
  std::uint8_t code;
};

template <class Integer>
void write_connectivity(OutputFile& file, const std::vector<PlacedSection>& sections) {
  write_data_array(file, R"(Name="connectivity")", sections.back().end_entry, [&](std::size_t i) {
    const PlacedSection* placed = sections.data();
    while (placed->end_entry <= i) ++placed;
    return Integer(placed->section.nodes.end()[std::ptrdiff_t(i - placed->end_entry)]);
  });
  write_data_array(file, R"(Name="offsets")", sections.back().end_row, [&](std::size_t row) {
    const PlacedSection* placed = sections.data();
    while (placed->end_row <= row) ++placed;
    return Integer(placed->end_entry -
                   (placed->end_row - row - 1) * corners_of(placed->section.shape));
  });
}

void write_cells(OutputFile& file, const Sections& first, const Sections& second) {
  std::vector<PlacedSection> sections;
  std::size_t rows = 0, entries = 0;
  for (const Sections* list : {&first, &second}) {
    for (const Section& section : *list) {
      rows += section.size();
      entries += section.nodes.size();
      sections.push_back(
          {section, rows, entries, std::uint8_t(code_for(vtk_kinds, section.shape))});
    }
  }
  entries <= max_index_count ? write_connectivity<std::int32_t>(file, sections)
                             : write_connectivity<std::int64_t>(file, sections);
  write_data_array(file, R"(Name="types")", rows, [&](std::size_t row) {
    const PlacedSection* placed = sections.data();
    while (placed->end_row <= row) ++placed;
    return placed->code;
  });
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
