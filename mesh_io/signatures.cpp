#include "mesh_io/signatures.hpp"

#include <fmt/format.h>

#include <regex>

#include "mesh_io/scanner.hpp"

namespace edgemetrics {
namespace {

struct Signature {
  const char* pattern;  // matched at the start, after white space and comment lines
  const char* format;
  const char* ending = nullptr;   // under which it is read, if it is
  const char* only_in = nullptr;  // for a pattern that suits another of our formats too
};

constexpr std::array<Signature, 26> signatures{{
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
    {R"((/\*[\s\S]*)?FoamFile)", "an OpenFOAM file"},
    {R"(\*(Heading|HEADING|Node|NODE))", "an Abaqus input file"},
    {R"((TITLE|VARIABLES) *=)", "a Tecplot file"},
    {R"(CDF[\x01\x02\x05])",
     "a netCDF file, such as Exodus or the UGRID convention for climate data"},
    {R"(solid\s)", "an STL surface"},
    {R"(ply\s)", "a PLY surface"},
    {R"(OFF\s)", "an OFF surface"},
    {R"([\s\S]{2}\[MeshSerializer)", "an OGRE graphics mesh"},
    {R"(.NUMPY)", "a single numpy array"},
    {R"(version https://git-lfs)", "a Git LFS pointer to the real file"},
    {R"(\x1f.\x08)", "a gzip archive"},
    {R"(<(!DOCTYPE html|!doctype html|html))", "a web page"},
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
  const std::string lower = lower_case(name);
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
  static const std::vector<std::regex> patterns = [] {
    std::vector<std::regex> compiled;
    compiled.reserve(signatures.size());
    for (const Signature& signature : signatures) compiled.emplace_back(signature.pattern);
    return compiled;
  }();
  for (std::size_t i = 0; i < signatures.size(); ++i) {
    const Signature& signature = signatures[i];
    if ((signature.only_in == nullptr || lower.ends_with(signature.only_in)) &&
        std::regex_search(start.begin(), start.end(), patterns[i],
                          std::regex_constants::match_continuous))
      return verdict(signature);
  }
  return std::nullopt;
}

}  // namespace edgemetrics
