// Reading and writing by file name. The extension, in either case, picks the format.
#pragma once

#include <string_view>

#include "mesh_io/extras.hpp"
#include "mesh_io/output_file.hpp"

namespace edgemetrics {

/// The relative spacing of real numbers of that many bytes.
constexpr double precision_of(std::size_t bytes) { return bytes < 8 ? 0x1p-23 : 0x1p-52; }
inline constexpr double double_precision = precision_of(8);

/// Where a mesh's cells came from, for faults that show only once neighbours are known.
struct MeshOrigin {
  std::string name;
  std::string place_unit{};
  Array<std::uint64_t> cell_places{};
  Array<std::uint64_t> label_places{};
  /// What the reader left out, or could not use.
  std::vector<std::string> notes{};
  double precision = double_precision;  // of the stored coordinates
  // The effects of what the file states about itself.
  std::size_t merged_nodes = 0;
  std::size_t ghost_cells = 0;
  std::size_t collapsed_cells = 0;

  /// The file, and the cell's place in it if that is known.
  std::string place_of(std::size_t cell) const {
    if (cell >= cell_places.size()) return name;
    return name + ": " + place_unit + " " + std::to_string(cell_places[cell]);
  }

  /// Calls work(), and adds the file and the place to any InvalidMesh that it throws.
  template <class Work>
  auto explaining(const Work& work) const {
    try {
      return work();
    } catch (const BadCell& error) {
      throw InvalidMesh(place_of(error.cell()) + ": " + error.what());
    } catch (const InvalidMesh& error) {
      throw InvalidMesh(name + ": " + error.what());
    }
  }
};

struct MeshFile {
  Mesh mesh;
  MeshOrigin origin;
  MeshExtras extras{};
};

/// What a user should know about a mesh that was accepted: the reader's notes, and what shows once
/// the boundary is known. Each names the file and a place.
std::vector<std::string> notes_on(const MeshFile& file, const Faces& boundary);

/// Throws InvalidMesh, naming the file, the line or byte, and the cause.
MeshFile read_mesh(const std::string& path);

/// Does the same from memory. CGNS and UGRID's .mapbc names need the file system, so they are left
/// out.
MeshFile parse_mesh(const std::string& name, std::string_view bytes);

/// What the writers take. The metrics are empty when only a mesh is written.
struct MeshOutput {
  MeshView mesh;
  const Faces& boundary;
  std::span<const std::int64_t> boundary_tags;
  const std::map<std::int64_t, std::string>& tag_names;
  std::span<const Index> original_nodes{};
  std::span<const Index> edges{};
  std::span<const double> normals{};
  std::span<const double> volumes{};
  std::span<const double> boundary_normals{};
  std::span<const double> closure_errors{};
  std::span<const double> boundary_corner_normals{};  // of a mixed mesh only
  /// The file that is being written again in its own format; else null.
  const MeshFile* source = nullptr;
  /// If this is given, a writer lists here what its format cannot hold.
  std::vector<std::string>* left_out = nullptr;

  void leave_out(const std::string& what) const {
    if (left_out != nullptr) left_out->push_back(what);
  }
  /// The list is empty unless the source has such tags.
  std::span<const std::int64_t> cell_tags() const;
  /// A 2D mesh lies in its source's plane, or else at z = 0.
  std::array<double, 3> point_in_space(std::size_t node) const;
  /// Returns the number in `mesh` of each node of the source.
  Array<Index> new_node_numbers() const;
};

using Writer = void (*)(OutputFile&, const MeshOutput&);

/// Both throw InvalidArgument, listing the choices.
Writer mesh_writer_for(const std::string& path);
Writer metrics_writer_for(const std::string& path);

/// Whether one reader serves both names, as it does for every encoding of UGRID.
bool is_same_format(const std::string& one_path, const std::string& other_path);

/// Three lines: what is read, what `mesh` writes, what `compute` writes.
std::string describe_formats();

}  // namespace edgemetrics
