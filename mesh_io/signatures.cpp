#include "mesh_io/codecs.hpp"

#include <fmt/format.h>

#include <filesystem>
#include <map>

#include "mesh_io/pattern.hpp"
#include "mesh_io/scanner.hpp"

namespace edgemetrics {
namespace {

/// A format of CFD meshes that we do not read, and for which we know a way round.
struct Convertible {
  const char* format;
  const char* endings;  // a pattern for the end of a name
  const char* start;    // and one for the content, as in a Signature; null if there is no telling
  const char* way;
};

constexpr Convertible open_foam{"an OpenFOAM mesh", R"(\.(foam|openfoam))",
                                R"((/\*[\s\S]*)?FoamFile)",
                                "Unless it has polyhedra, convert it with foamToVTK, and take the "
                                "internal.vtu that this writes"};

constexpr std::array<Convertible, 5> convertibles{{
    {"an Exodus mesh", R"(\.(e|exo|ex2|exii|exodus|g|gen))", nullptr,
     "Convert it with `meshio convert -i exodus FILE mesh.vtu`, or save it from ParaView as .vtu "
     "after Merge Blocks"},
    {"a Plot3D grid", R"(\.(x|xy|xyz|p2d|p3d|p2dfmt|p3dfmt|plot3d))", nullptr,
     "Convert it to .cgns with plot3d_to_cgns, of the CGNS tools"},
    {"a Nastran file", R"(\.(bdf|nas|nastran))",
     R"((\$[^\n]*\n\s*)*(BEGIN BULK|CEND|SOL +\d|GRID[ ,*]))",
     "Convert it with `gmsh FILE -save -o mesh.msh`, or with meshio"},
    {"a binary SU2 mesh (.su2b)", R"(\.su2b)", nullptr,
     "Convert it by having SU2_DEF write it as .su2 text, or export that from your mesher"},
    open_foam,
}};

std::string refusal_of(const Convertible& kind) {
  return fmt::format("this is {}, which edgemetrics does not read. {}", kind.format, kind.way);
}

struct Signature {
  const char* pattern;  // matched at the start, after white space and comment lines
  const char* format;
  const char* ending = nullptr;   // under which it is read, if it is
  const char* only_in = nullptr;  // for a pattern that suits another of our formats too
};

constexpr std::array<Signature, 19> signatures{{
    {R"(\$(MeshFormat|Comments|NOD))", "a Gmsh mesh", ".msh"},
    {R"(MeshVersionFormatted)", "a Medit or BAMG mesh", ".mesh"},
    {R"((NDIME|NZONE) *=)", "an SU2 mesh", ".su2"},
    {R"((<\?xml[^>]*>\s*)?<VTKFile[^>]*"UnstructuredGrid")", "a VTK XML file", ".vtu"},
    {R"(PK\x03\x04)", "a ZIP archive", ".npz"},
    {R"(.HDF\r\n)", "an HDF5 file, such as CGNS, XDMF data or netCDF-4", ".cgns"},
    {R"(.{4}ADF Database)", "a CGNS file", ".cgns"},
    {R"(\(\s*\d+\s+["(\d])", "an ANSYS Fluent mesh"},
    {R"(\d+[ \t]+\d+[ \t]+\d+[ \t]*[\r\n])", "a FreeFem mesh", nullptr, ".msh"},
    {R"(MFEM )", "an MFEM mesh"},
    {R"(mesh3d\s)", "a Netgen mesh"},
    {R"(MESH\s.*dimension)", "a GiD mesh"},
    {R"(CONTROL INFO)", "a Gambit neutral file"},
    {R"(\*(Heading|HEADING|Node|NODE))", "an Abaqus input file"},
    {R"((TITLE|VARIABLES) *=)", "a Tecplot file"},
    {R"(CDF[\x01\x02\x05])",
     "a netCDF file, such as Exodus or the UGRID convention for climate data"},
    {R"(.NUMPY)", "a single numpy array"},
    {R"(version https://git-lfs)", "a Git LFS pointer to the real file"},
    {R"((<\?xml[^>]*>\s*)?(<!DOCTYPE[^>]*>\s*)?<(Xdmf|dolfin))", "an XDMF or DOLFIN XML file"},
}};

struct VtkKind {
  const char* ending;
  const char* type;  // as its XML names it
  const char* what;
};

constexpr std::array<VtkKind, 12> other_vtk_kinds{{
    {".pvtu", "PUnstructuredGrid", "an index of the .vtu pieces of a partitioned grid"},
    {".vtm", "vtkMultiBlockDataSet", "an index of the blocks of a multi-block data set"},
    {".vtpc", "vtkPartitionedDataSetCollection", "an index of partitioned data sets"},
    {".pvd", "Collection", "an index of time steps"},
    {".vts", "StructuredGrid", "a structured grid"},
    {".pvts", "PStructuredGrid", "an index of the pieces of a structured grid"},
    {".vtr", "RectilinearGrid", "a rectilinear grid"},
    {".pvtr", "PRectilinearGrid", "an index of the pieces of a rectilinear grid"},
    {".vti", "ImageData", "a uniform grid"},
    {".pvti", "PImageData", "an index of the pieces of a uniform grid"},
    {".vtp", "PolyData", "polygonal data"},
    {".pvtp", "PPolyData", "an index of pieces of polygonal data"},
}};

std::string refusal_of(const VtkKind& kind) {
  return fmt::format(
      "this is a VTK {} file, {}, which edgemetrics does not read. Open it in ParaView, apply "
      "Merge Blocks if it has blocks and then Clean to Grid, and save the data as one .vtu file",
      kind.ending, kind.what);
}

/// Compiling them all takes far longer than refusing a small file.
const Pattern& compiled(const std::string& expression) {
  thread_local std::map<std::string, Pattern> known;
  return known.try_emplace(expression, expression).first->second;
}

std::string_view past_comments(std::string_view bytes) {
  if (bytes.starts_with("\xEF\xBB\xBF")) bytes.remove_prefix(3);
  for (;;) {
    bytes.remove_prefix(std::min(bytes.size(), bytes.find_first_not_of(" \t\r\n")));
    if (!bytes.starts_with('#') && !bytes.starts_with('%')) return bytes;
    bytes.remove_prefix(std::min(bytes.size(), bytes.find_first_of("\r\n")));
  }
}

}  // namespace

std::optional<std::string> real_format(const std::string& name, std::string_view bytes) {
  const std::string lower = lower_case(without_gzip_ending(name));
  const auto verdict = [&](const Signature& found) -> std::optional<std::string> {
    if (found.ending == nullptr)
      return fmt::format("this is {}, which edgemetrics does not read", found.format);
    if (lower.ends_with(found.ending)) return std::nullopt;
    return fmt::format("this is {}; if it holds a mesh, give it the ending {}", found.format,
                       found.ending);
  };
  if (bytes.starts_with("# vtk DataFile")) return verdict({"", "a legacy VTK file", ".vtk"});
  const std::string_view start = past_comments(bytes).substr(0, 1000);
  const std::string_view vtk_root = start.substr(std::min(start.size(), start.find("<VTKFile")));
  for (const VtkKind& kind : other_vtk_kinds) {
    if (lower.ends_with(kind.ending) ||
        vtk_root.substr(0, vtk_root.find('>')).find(fmt::format("\"{}\"", kind.type)) !=
            std::string_view::npos)
      return refusal_of(kind);
  }
  const auto starts_as = [&](const char* pattern) {
    return pattern != nullptr && compiled(fmt::format("^(?:{})", pattern)).is_in(start);
  };
  for (const Convertible& kind : convertibles) {
    if (compiled(fmt::format("{}$", kind.endings)).is_in(lower) || starts_as(kind.start))
      return refusal_of(kind);
  }
  if (bytes.starts_with("\x1f\x8b") && without_gzip_ending(name) == name)
    return "this is a gzip archive; if it holds a mesh, end its name with that format's ending and "
           ".gz";
  for (const Signature& signature : signatures) {
    if ((signature.only_in == nullptr || lower.ends_with(signature.only_in)) &&
        starts_as(signature.pattern))
      return verdict(signature);
  }
  return std::nullopt;
}

std::optional<std::string> format_of_folder(const std::string& path) {
  for (const char* inside :
       {"constant/polyMesh", "polyMesh", "system/controlDict", "owner", "owner.gz"}) {
    if (std::error_code absent;
        !path.empty() && std::filesystem::exists(std::filesystem::path(path) / inside, absent))
      return refusal_of(open_foam);
  }
  return std::nullopt;
}

}  // namespace edgemetrics
