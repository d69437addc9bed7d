#include "mesh_io/formats.hpp"

#include <filesystem>
#include <fstream>
#include <utility>

#include "mesh_gen/grid.hpp"
#include "mesh_io/codecs.hpp"
#include "mesh_io/input_file.hpp"
#include "mesh_io/scanner.hpp"

namespace edgemetrics {
namespace {

template <class Function>
struct Format {
  const char* ending;
  Function function;
};

using Parser = MeshFile (*)(const std::string&, std::string_view);

const std::vector<Format<Parser>> parsers{
    {".su2", parse_su2},        {".msh", parse_gmsh},        {".ugrid", parse_ugrid},
    {".ugrid64", parse_ugrid},  {".mesh", parse_medit_text}, {".meshb", parse_medit_binary},
#ifdef EDGEMETRICS_HAVE_VTK
    {".vtu", parse_vtu},
#endif
    {".vtk", parse_legacy_vtk}, {".npz", parse_npz}};
const std::vector<Format<Writer>> mesh_writers{{".su2", write_su2},
                                               {".msh", write_gmsh},
                                               {".lb8.ugrid", write_ugrid},
                                               {".vtu", write_vtu},
                                               {".npz", write_npz}};
const std::vector<Format<Writer>> metrics_writers{
    {".npz", write_npz}, {".vtu", write_vtu}, {".csv", write_csv}};

template <class Function>
std::string endings_of(const std::vector<Format<Function>>& formats) {
  std::string list;
  for (const auto& format : formats) list += (list.empty() ? "" : " ") + std::string(format.ending);
  return list;
}

template <class Function>
Function find_format(const std::vector<Format<Function>>& formats, const std::string& path) {
  for (const auto& format : formats) {
    if (lower_case(path).ends_with(format.ending)) return format.function;
  }
  return nullptr;
}

std::string readable_endings() {
#ifdef EDGEMETRICS_HAVE_CGNS
  return endings_of(parsers) + " .cgns";
#else
  return endings_of(parsers);
#endif
}

std::string first_bytes_of(const std::string& path) {
  std::string start(std::min<std::size_t>(size_of_input(path), 4096), '\0');
  std::ifstream(path, std::ios::binary).read(start.data(), std::streamsize(start.size()));
  return start;
}

Parser parser_for(const std::string& path, std::string_view first_bytes) {
  const std::string unpacked = without_gzip_ending(path);
  const Parser parser = find_format(parsers, unpacked);
  // An .npz has a limit on inflation of its own, and the CGNS library reads from the disk.
  if (unpacked != path && (parser == parse_npz || lower_case(unpacked).ends_with(".cgns")))
    throw InvalidMesh(path +
                      ": this format is not read from a gzip archive; unpack it with gunzip");
  if (parser != nullptr) return parser;
  if (lower_case(unpacked).ends_with(".vtu")) {
    throw InvalidMesh(path +
                      ": this build has no VTK reader for .vtu files; install pugixml, libdeflate, "
                      "lz4 and liblzma, and build again with EDGEMETRICS_VTK on");
  }
  if (const auto format = real_format(path, first_bytes)) throw InvalidMesh(path + ": " + *format);
  throw InvalidMesh(path + ": unknown mesh format; expected " + grid_names() +
                    " or a file ending in " + readable_endings());
}

Writer writer_for(const std::vector<Format<Writer>>& formats, const std::string& path) {
  if (const Writer writer = find_format(formats, path)) return writer;
  throw InvalidArgument(path + ": cannot write this format; choose one of " + endings_of(formats));
}

/// No solver reads such a file, so its author must save it anew in any case.
void refuse_utf16(const std::string& name, std::string_view bytes) {
  if (bytes.starts_with("\xff\xfe") || bytes.starts_with("\xfe\xff"))
    throw InvalidMesh(name + ": byte 0: this text is in UTF-16; save it as UTF-8 or ASCII");
}

/// A reader's complaint about another program's file would only mislead.
template <class Read>
MeshFile naming_the_real_format(const std::string& name, std::string_view first_bytes,
                                const Read& read) {
  try {
    return read();
  } catch (const InvalidMesh&) {
    refuse_utf16(name, first_bytes);
    if (const auto format = real_format(name, first_bytes))
      throw InvalidMesh(name + ": byte 0: " + *format);
    throw;
  }
}

void add_mapbc_names(const std::string& path, MeshFile& file) {
  if (std::error_code error; !std::filesystem::exists(path, error)) return;
  try {
    const InputFile mapbc(path);
    refuse_utf16(path, mapbc.bytes());
    file.mesh.labels.names = parse_mapbc(path, mapbc.bytes());
  } catch (const Error& error) {
    file.origin.notes.push_back(
        fmt::format("{}. So this .mapbc is not used, and the boundaries have no names. FUN3D's "
                    "layout is read: a "
                    "count, and then rows of id, condition and name",
                    error.what()));
  }
}

}  // namespace

MeshFile parse_mesh(const std::string& name, std::string_view bytes) {
  const Parser parser = parser_for(name, bytes);
  if (bytes.empty()) throw InvalidMesh(name + ": byte 0: the file is empty");
  return naming_the_real_format(name, bytes, [&] { return parser(name, bytes); });
}

MeshFile read_mesh(const std::string& path) {
  if (const auto format = format_of_folder(path)) throw InvalidMesh(path + ": " + *format);
  if (lower_case(path).ends_with(".cgns"))
    return naming_the_real_format(path, first_bytes_of(path), [&] { return read_cgns(path); });
  // An unreadable file is reported as such, before its ending is judged.
  std::error_code absent;
  const Parser parser =
      parser_for(path, std::filesystem::exists(path, absent) ? first_bytes_of(path) : "");
  MeshFile file = parse_mesh(path, InputFile(path, without_gzip_ending(path) != path).bytes());
  if (parser == parse_ugrid) add_mapbc_names(mapbc_path_for(path), file);
  return file;
}

Writer mesh_writer_for(const std::string& path) { return writer_for(mesh_writers, path); }
Writer metrics_writer_for(const std::string& path) { return writer_for(metrics_writers, path); }

bool is_same_format(const std::string& one_path, const std::string& other_path) {
  const Parser parser = find_format(parsers, without_gzip_ending(one_path));
  return parser != nullptr && parser == find_format(parsers, without_gzip_ending(other_path));
}

std::span<const std::int64_t> MeshOutput::cell_tags() const {
  if (source == nullptr) return {};
  return source->mesh.cell_tags;
}

std::array<double, 3> MeshOutput::point_in_space(std::size_t node) const {
  const double* const x = &mesh.points[node * std::size_t(mesh.dimension)];
  if (mesh.dimension == 3) return {x[0], x[1], x[2]};
  const Plane plane = source == nullptr ? Plane{} : source->extras.plane.value_or(Plane{});
  if (plane.axis == 0) return {plane.level, x[0], x[1]};
  if (plane.axis == 1) return {x[0], plane.level, x[1]};
  return {x[0], x[1], plane.level};
}

Array<Index> MeshOutput::new_node_numbers() const {
  Array<Index> numbers(mesh.node_count());
  for (Index node = 0; node < numbers.size(); ++node)
    numbers[original_nodes.empty() ? node : original_nodes[node]] = node;
  return numbers;
}

std::string describe_formats() {
  return fmt::format(
      "  read            {}\n                  and with .gz after any but .npz and .cgns\n  mesh "
      "writes     {}\n  compute writes  {}\n",
      readable_endings(), endings_of(mesh_writers), endings_of(metrics_writers));
}

void require_at_most_3d(const OutputFile& file, const MeshOutput& output) {
  if (output.mesh.dimension > 3)
    throw InvalidArgument(file.path() + ": this format has no 4D cells; write .npz");
}

std::int32_t narrow_tag(const OutputFile& file, std::int64_t tag) {
  if (std::in_range<std::int32_t>(tag)) return std::int32_t(tag);
  throw InvalidArgument(
      fmt::format("{}: the boundary tag {} does not fit this format's 32 bits", file.path(), tag));
}

}  // namespace edgemetrics
