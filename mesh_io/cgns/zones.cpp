// CGNS: the zones of one base become one mesh.
#include <fmt/ranges.h>

#include "mesh_io/cgns/zone.hpp"
#include "mesh_io/codecs.hpp"

namespace edgemetrics {
namespace {

/// 0 for a base without cells.
int cell_dimension_of(const CgnsNode& base) {
  const auto zones = base.labelled("Zone_t");
  const bool has_cells = std::any_of(zones.begin(), zones.end(), [](const CgnsNode* zone) {
    return is_structured(*zone) || !zone->labelled("Elements_t").empty();
  });
  const Numbers dimensions = base.numbers();
  return has_cells && dimensions.size() == 2
             ? int(std::clamp<std::int64_t>(dimensions.integer(0), 0, 3))
             : 0;
}

void add_block_cells(CgnsZone& zone) {
  // A block that is one node thick is a 2D mesh.
  std::vector<std::int64_t> sides = zone.sides;
  if (const auto thin = std::find(sides.begin(), sides.end(), 1);
      thin != sides.end() && sides.size() == 3)
    sides.erase(thin);
  const std::int64_t row = sides[0], layer = row * sides[1];
  const bool solid = sides.size() == 3;
  zone.builder.place = 1;
  for (std::int64_t k = 0; k < (solid ? sides[2] - 1 : 1) && zone.node_count > 0; ++k) {
    for (std::int64_t j = 0; j + 1 < sides[1]; ++j) {
      for (std::int64_t i = 0; i + 1 < row; ++i, ++zone.builder.place) {
        const std::int64_t n = 1 + i + row * j + layer * k, up = n + layer;
        zone.builder.add_element(
            solid ? Shape::hexahedron : Shape::quad,
            {n, n + 1, n + row + 1, n + row, up, up + 1, up + row + 1, up + row}, 0);
      }
    }
  }
}

std::size_t count_real_cells(const CgnsZone& zone) {
  std::size_t cells = 0;
  zone.for_each_cell(
      [&](Shape shape, std::size_t row) { cells += zone.builder.is_ghost(shape, row) ? 0 : 1; });
  return cells;
}

void read_zone(CgnsZone& zone, CgnsUnits& units) {
  MeshBuilder& builder = zone.builder;
  builder.start_zone(1);
  for (const Shape shape : all_shapes)
    zone.rows[std::size_t(shape)].begin = builder.count_of(shape);
  const bool in_space = read_cgns_coordinates(zone, units);
  zone.sides.empty() ? read_cgns_sections(zone) : add_block_cells(zone);
  for (const Shape shape : all_shapes) zone.rows[std::size_t(shape)].end = builder.count_of(shape);
  const std::size_t cells = count_real_cells(zone);
  if (!in_space && builder.cell_dimension() == 3)
    zone.fail(nullptr,
              "its 3D cells need CoordinateX, CoordinateY and CoordinateZ, and one is missing");
  const std::int64_t declared = zone.sides.empty() ? zone.node.numbers().integer(1) : 1;
  if (std::int64_t(cells) < declared && (cells == 0 || zone.sides.empty()))
    zone.note(nullptr, cells == 0 ? "it has no cells"
                                  : fmt::format("it declares {} cells, but its sections hold {}",
                                                declared, cells));
  // The declared count leaves out rind cells. Where no section marks them, their nodes do.
  if (std::int64_t(cells) <= declared) return;
  for (const Range rind : zone.rind_nodes) {
    for (std::size_t node = rind.begin; node < rind.end; ++node)
      builder.mark_ghost_node(zone.first_node + node);
  }
}

/// The highest of any cell or face.
int dimension_of_elements(const MeshBuilder& builder, const std::vector<CgnsZone>& zones) {
  int dimension = builder.cell_dimension();
  for (const CgnsZone& zone : zones) {
    for (const CgnsFace& face : zone.faces)
      dimension = std::max(dimension, face.nodes[2] == no_index ? 1 : 2);
  }
  return dimension;
}

}  // namespace

bool is_structured(const CgnsNode& zone) {
  return zone.text_of("ZoneType", "Structured") == "Structured";
}

MeshFile parse_cgns_tree(const std::string& name, std::string_view bytes) {
  Scanner in(name, bytes);
  const CgnsNode root = read_cgns_tree(in);
  const auto bases = root.labelled("CGNSBase_t");
  const auto chosen =
      std::max_element(bases.begin(), bases.end(), [](const CgnsNode* a, const CgnsNode* b) {
        return cell_dimension_of(*a) < cell_dimension_of(*b);
      });
  if (chosen == bases.end() || cell_dimension_of(**chosen) < 2)
    throw InvalidMesh(name + ": no base has 2D or 3D cells");
  const CgnsNode& base = **chosen;
  const std::string place = fmt::format("{}: base {}: ", name, quoted_for_message(base.name));
  const Numbers version = root.numbers_of("CGNSLibraryVersion");

  std::vector<std::string> notes, others;
  for (const CgnsNode* other : bases) {
    if (other != &base && !other->labelled("Zone_t").empty())
      others.push_back(quoted_for_message(other->name));
  }
  if (!others.empty())
    notes.push_back(place +
                    fmt::format("only this base is read; left out: {}", fmt::join(others, ", ")));
  const CgnsFamilies families = families_in(base);
  // The base's dimension can be wrong. Then the cells tell the right one, and are read again.
  for (int dimension = cell_dimension_of(base);;) {
    MeshBuilder builder(in);
    builder.place_unit = "element";
    std::vector<std::string> zone_notes;
    CgnsUnits units(base);
    std::vector<CgnsZone> zones;
    for (const CgnsNode* zone : base.labelled("Zone_t")) {
      zones.push_back({*zone, name, builder, zone_notes, dimension,
                       version.size() > 0 ? version.real(0) : 0, families});
      read_zone(zones.back(), units);
    }
    const int found = dimension_of_elements(builder, zones);
    if (dimension == cell_dimension_of(base) && found >= 2 && found != dimension &&
        !builder.has_unsupported()) {
      dimension = found;
      continue;
    }
    if (builder.has_unsupported()) builder.refuse_unsupported();
    builder.end_zones();
    if (builder.cell_dimension() >= 2) connect_cgns_zones(base, zones);
    for (CgnsZone& zone : zones) label_cgns_faces(zone);
    if (zones.size() > 1) builder.extras.lose(fmt::format("its {} zones", zones.size()));
    MeshFile file = builder.finish();
    append(file.origin.notes, notes);
    append(file.origin.notes, zone_notes);
    return file;
  }
}

}  // namespace edgemetrics
