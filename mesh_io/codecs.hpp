// The readers and writers, one file per format.
#pragma once

#include "mesh_io/formats.hpp"

namespace edgemetrics {

MeshFile parse_su2(const std::string& name, std::string_view bytes);
MeshFile parse_gmsh(const std::string& name, std::string_view bytes);
MeshFile parse_ugrid(const std::string& name, std::string_view bytes);
MeshFile parse_medit_text(const std::string& name, std::string_view bytes);
MeshFile parse_medit_binary(const std::string& name, std::string_view bytes);
MeshFile parse_npz(const std::string& name, std::string_view bytes);
MeshFile parse_vtu(const std::string& name, std::string_view bytes);
MeshFile parse_legacy_vtk(const std::string& name, std::string_view bytes);
/// Reads a mesh from the tree as cgns/tree.hpp lays it out.
MeshFile parse_cgns_tree(const std::string& name, std::string_view bytes);
MeshFile read_cgns(const std::string& path);

/// The name before ".ugrid" and any encoding suffix, with ".mapbc".
std::string mapbc_path_for(const std::string& ugrid_path);
std::map<std::int64_t, std::string> parse_mapbc(const std::string& name, std::string_view bytes);

void write_su2(OutputFile& file, const MeshOutput& output);
void write_gmsh(OutputFile& file, const MeshOutput& output);
void write_ugrid(OutputFile& file, const MeshOutput& output);
void write_vtu(OutputFile& file, const MeshOutput& output);
void write_npz(OutputFile& file, const MeshOutput& output);
void write_csv(OutputFile& file, const MeshOutput& output);

/// A writer calls this if its format stops at three dimensions.
void require_at_most_3d(const OutputFile& file, const MeshOutput& output);

/// A writer calls this if its format's tags have 32 bits.
std::int32_t narrow_tag(const OutputFile& file, std::int64_t tag);

/// If the first bytes show a format that the name's extension does not stand for, or the extension
/// one that we know and do not read: what it is, and what to do about it.
std::optional<std::string> real_format(const std::string& name, std::string_view bytes);

/// Does the same for a folder that holds a mesh.
std::optional<std::string> format_of_folder(const std::string& path);

/// The name without a last ".gz", in either case.
std::string without_gzip_ending(const std::string& name);

/// Returns all members of the archive, one after another. Throws InvalidMesh, naming the file and
/// the byte.
Array<char> gunzip(const std::string& path, std::size_t packed_bytes);

}  // namespace edgemetrics
