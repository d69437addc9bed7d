// One CGNS zone on its way into a MeshBuilder. Nodes count from 1 within the zone.
#pragma once

#include "mesh/boundary.hpp"
#include "mesh_io/cgns/tree.hpp"
#include "mesh_io/mesh_builder.hpp"

namespace edgemetrics {

/// A face that a section lists.
struct CgnsFace {
  std::int64_t element;
  FaceKey nodes;            // in their own order, and then no_index
  const CgnsNode* section;  // which names it if no condition does; null for none
};

/// Gmsh makes a family of each curve or surface, and names its group inside it. By family.
using CgnsGroups = std::map<std::string, std::string>;
CgnsGroups groups_in_families(const CgnsNode& base);

struct CgnsZone {
  const CgnsNode& node;
  const std::string& file_name;
  MeshBuilder& builder;
  std::vector<std::string>& notes;
  int cell_dimension;
  double version;
  const CgnsGroups& groups;

  std::size_t first_node = 0;  // in the builder
  std::size_t node_count = 0;
  std::vector<std::int64_t> sides{};  // nodes along each index of a structured zone; else empty
  std::array<std::size_t, all_shapes.size()> first_cell{};  // of each shape, in the builder
  std::vector<CgnsFace> faces{};

  std::string place(const CgnsNode* part) const {
    return fmt::format("{}: zone {}{}", file_name, quoted_for_message(node.name),
                       part == nullptr ? "" : ", " + quoted_for_message(part->name));
  }
  [[noreturn]] void fail(const CgnsNode* part, const std::string& cause) const {
    throw InvalidMesh(place(part) + ": " + cause);
  }
  void note(const CgnsNode* part, const std::string& text) const {
    notes.push_back(place(part) + ": " + text);
  }
};

/// Adds the cells of all sections to the builder, and their faces to zone.faces.
void read_cgns_sections(CgnsZone& zone);

/// Adds the faces to the builder, each tagged by the narrowest condition on it, or else by its
/// section.
void label_cgns_faces(CgnsZone& zone);

/// The cell with these faces, each wound outward, or in 2D with these edges, if it has a standard
/// shape.
std::optional<std::pair<Shape, ElementNodes>> standard_cell(const std::vector<FaceKey>& faces);

inline std::span<const Index> nodes_of(const FaceKey& face) {
  return {face.data(), std::size_t(std::find(face.begin(), face.end(), no_index) - face.begin())};
}

}  // namespace edgemetrics
