// One CGNS zone on its way into a MeshBuilder. Nodes count from 1 within the zone.
#pragma once

#include "mesh_io/cgns/tree.hpp"
#include "mesh_io/mesh_builder.hpp"

namespace edgemetrics {

/// A face that a section lists.
struct CgnsFace {
  std::int64_t element;
  FaceKey nodes;            // in their own order, and then no_index
  const CgnsNode* section;  // which names it if no condition does; null for none
};

struct CgnsFamilies {
  /// Gmsh makes a family of each curve or surface, and names its group inside it.
  std::map<std::string, std::string> groups;
  std::map<std::string, std::string> condition_types;
};
CgnsFamilies families_in(const CgnsNode& base);

/// The faces that a condition or a connection names.
struct CgnsPatch {
  const CgnsNode* node;
  std::vector<FaceKey> faces{};
  std::uint64_t unplaced = 0;  // entries that name nothing of use
};

struct CgnsConnection {
  CgnsPatch patch;
  std::string name;  // unique in the base
  bool is_joined = false;
};

struct CgnsZone;

/// Brings the coordinates of all zones into one unit of length: the first that the base states.
class CgnsUnits {
 public:
  explicit CgnsUnits(const CgnsNode& base) : base_(base) {}

  /// What the values of this array must be multiplied with and then divided by.
  std::pair<double, double> ratio_for(const CgnsZone& zone, const CgnsNode& grid,
                                      const CgnsNode& array);

 private:
  const CgnsNode& base_;
  double first_unit_ = 0;
  bool met_another_unit_ = false;
  bool met_no_unit_ = false;
};

struct CgnsZone {
  const CgnsNode& node;
  const std::string& file_name;
  MeshBuilder& builder;
  std::vector<std::string>& notes;
  int cell_dimension;
  double version;
  const CgnsFamilies& families;

  std::size_t first_node = 0;  // in the builder
  std::size_t node_count = 0;
  std::vector<std::int64_t> sides{};  // nodes along each index of a structured zone; else empty
  std::array<Range, all_shapes.size()> rows{};  // of each shape, in the builder
  std::vector<CgnsFace> faces{};                // by rising element number
  std::vector<Range> rind_nodes{};              // of an unstructured zone, counted from 0
  std::vector<CgnsConnection> connections{};
  std::size_t entries_seen = 0;

  /// The builder's number of a node.
  Index in_mesh(std::int64_t node) const { return Index(first_node + std::size_t(node) - 1); }

  /// Calls visit(shape, row in the builder).
  template <class Visit>
  void for_each_cell(const Visit& visit) const {
    for (const Shape shape : all_shapes) {
      const Range own = rows[std::size_t(shape)];
      if (table_of(shape).dimension < cell_dimension) continue;
      for (std::size_t row = own.begin; row < own.end; ++row) visit(shape, row);
    }
  }

  /// A range takes a few bytes, however much it covers, so its entries are counted as they are
  /// used.
  void count_entry(const CgnsNode* part) {
    if (++entries_seen > 32 * (node_count + faces.size()) + 10000)
      fail(part, "the conditions and connections cover the whole zone more than 32 times over");
  }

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

bool is_structured(const CgnsNode& zone);

/// Adds the zone's nodes to the builder. Returns whether they have three coordinates.
bool read_cgns_coordinates(CgnsZone& zone, CgnsUnits& units);

/// Adds the cells of all sections to the builder, and their faces to zone.faces.
void read_cgns_sections(CgnsZone& zone);

/// The faces of each of these conditions or connections.
std::vector<CgnsPatch> read_cgns_patches(CgnsZone& zone, const std::vector<const CgnsNode*>& nodes);

/// Call this once all zones have their cells. It marks their overset holes, finds their
/// connections, and joins what those connect.
void connect_cgns_zones(const CgnsNode& base, std::vector<CgnsZone>& zones);

/// Adds the faces to the builder, each tagged by the narrowest condition on it, or else by its
/// connection, or else by its section. It joins the nodes that a condition calls degenerate.
void label_cgns_faces(CgnsZone& zone);

}  // namespace edgemetrics
