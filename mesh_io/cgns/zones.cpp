// CGNS: the zones of one base become one mesh of disjoint parts.
#include <fmt/ranges.h>

#include "mesh_io/cgns/zone.hpp"
#include "mesh_io/codecs.hpp"

namespace edgemetrics {
namespace {

bool is_structured(const CgnsNode& zone) {
  const CgnsNode* const type = zone.named("ZoneType");
  return type == nullptr || type->text() == "Structured";
}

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

/// The zone's nodes along each index, and the layers of ghost nodes before and after them.
struct NodeLayout {
  std::array<std::size_t, 3> sides{1, 1, 1}, before{}, stored{1, 1, 1};

  std::size_t count() const { return sides[0] * sides[1] * sides[2]; }
  std::size_t position_of(std::size_t node) const {
    if (sides == stored) return node;
    const std::size_t i = node % sides[0], j = node / sides[0] % sides[1],
                      k = node / sides[0] / sides[1];
    return i + before[0] + stored[0] * (j + before[1] + stored[1] * (k + before[2]));
  }
};

NodeLayout layout_of(CgnsZone& zone, const CgnsNode& grid, std::size_t stored_values) {
  const Numbers sizes = zone.node.numbers();
  const bool structured = is_structured(zone.node);
  const std::size_t indices = structured ? std::clamp<std::size_t>(sizes.size() / 3, 2, 3) : 1;
  if (sizes.size() != 3 * indices) zone.fail(nullptr, "its sizes do not suit its type");
  const Numbers rind = grid.named("Rind") != nullptr ? grid.named("Rind")->numbers() : Numbers();
  const auto checked = [&](std::int64_t count) {
    if (count < 0 || std::size_t(count) > stored_values)
      zone.fail(&grid, fmt::format("a count of {} nodes does not suit its {} coordinates", count,
                                   stored_values));
    return std::size_t(count);
  };
  NodeLayout layout;
  double expected = 1;
  for (std::size_t axis = 0; axis < indices; ++axis) {
    const bool has_rind = rind.size() == 2 * indices;
    layout.sides.at(axis) = checked(sizes.integer(axis));
    layout.before[axis] = has_rind ? checked(rind.integer(2 * axis)) : 0;
    layout.stored[axis] = layout.before[axis] + layout.sides[axis] +
                          (has_rind ? checked(rind.integer(2 * axis + 1)) : 0);
    expected *= double(layout.stored[axis]);
    if (structured) zone.sides.push_back(std::int64_t(layout.sides[axis]));
  }
  if (expected != double(stored_values))
    zone.fail(&grid,
              fmt::format("it has {} coordinates for {:.0f} nodes", stored_values, expected));
  if (layout.sides == layout.stored) return layout;
  zone.note(&grid, structured ? "left out: its layers of ghost nodes"
                              : "its ghost nodes, and any cells on them, are kept");
  if (!structured) layout.sides = layout.stored;
  return layout;
}

void note_conversion(const CgnsZone& zone, const CgnsNode& coordinates) {
  const CgnsNode* const conversion = coordinates.named("DataConversion");
  const Numbers by = conversion != nullptr ? conversion->numbers() : Numbers();
  if (by.size() != 2 || (by.real(0) == 1 && by.real(1) == 0)) return;
  zone.note(&coordinates,
            fmt::format("left out: its DataConversion, with the factor {:g} and the offset {:g}; "
                        "the coordinates are taken as stored",
                        by.real(0), by.real(1)));
}

/// Returns whether there are three.
bool read_coordinates(CgnsZone& zone) {
  const auto grids = zone.node.labelled("GridCoordinates_t");
  if (grids.empty()) zone.fail(nullptr, "it has no GridCoordinates");
  const CgnsNode* const grid =
      zone.node.named("GridCoordinates") != nullptr ? zone.node.named("GridCoordinates") : grids[0];
  for (const CgnsNode* other : grids) {
    if (other != grid) zone.note(other, "left out: a further set of coordinates");
  }
  std::array<Numbers, 3> axes;  // empty for the third of a plane
  std::optional<std::size_t> stored;
  int may_lack = 1;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const std::string name = std::string("Coordinate") + "XYZ"[axis];
    const CgnsNode* const values = grid->named(name);
    if (values == nullptr && may_lack-- > 0) continue;
    if (values == nullptr)
      zone.fail(grid, fmt::format("{} is missing; only Cartesian coordinates are read", name));
    axes[axis] = values->numbers();
    if (stored.value_or(axes[axis].size()) != axes[axis].size())
      zone.fail(grid, "its arrays differ in length");
    stored = axes[axis].size();
    zone.builder.precision =
        std::max(zone.builder.precision, precision_of(axes[axis].real_bytes()));
    note_conversion(zone, *values);
  }
  const NodeLayout layout = layout_of(zone, *grid, stored.value_or(0));
  Array<double>& points = zone.builder.points;
  zone.first_node = zone.builder.node_count();
  zone.node_count = layout.count();
  require_index_range(double(zone.first_node + zone.node_count), "nodes");
  for (std::size_t node = 0; node < zone.node_count; ++node) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      points.push_back(axes[axis].size() > 0 ? axes[axis].real(layout.position_of(node)) : 0);
      if (!std::isfinite(points.back()))
        zone.fail(grid,
                  fmt::format("node {}: a coordinate is not finite (NaN or infinity)", node + 1));
    }
  }
  return may_lack == 1;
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

void read_zone(CgnsZone zone) {
  MeshBuilder& builder = zone.builder;
  builder.start_zone(1);
  for (const Shape shape : all_shapes)
    zone.first_cell[std::size_t(shape)] = builder.count_of(shape);
  const bool in_space = read_coordinates(zone);
  zone.sides.empty() ? read_cgns_sections(zone) : add_block_cells(zone);
  std::size_t cells = 0;
  for (const Shape shape : all_shapes) {
    if (table_of(shape).dimension >= zone.cell_dimension)
      cells += builder.count_of(shape) - zone.first_cell[std::size_t(shape)];
  }
  if (!in_space && builder.cell_dimension() == 3)
    zone.fail(nullptr,
              "its 3D cells need CoordinateX, CoordinateY and CoordinateZ, and one is missing");
  const std::int64_t declared = zone.sides.empty() ? zone.node.numbers().integer(1) : 1;
  if (std::int64_t(cells) < declared && (cells == 0 || zone.sides.empty()))
    zone.note(nullptr, cells == 0 ? "it has no cells"
                                  : fmt::format("it declares {} cells, but its sections hold {}",
                                                declared, cells));
  label_cgns_faces(zone);
}

}  // namespace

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
  const Numbers version = root.named("CGNSLibraryVersion") != nullptr
                              ? root.named("CGNSLibraryVersion")->numbers()
                              : Numbers();

  std::vector<std::string> notes, others;
  for (const CgnsNode* other : bases) {
    if (other != &base && !other->labelled("Zone_t").empty())
      others.push_back(quoted_for_message(other->name));
  }
  if (!others.empty())
    notes.push_back(place +
                    fmt::format("only this base is read; left out: {}", fmt::join(others, ", ")));
  const auto zones = base.labelled("Zone_t");
  if (std::any_of(zones.begin(), zones.end(),
                  [](const CgnsNode* zone) { return is_structured(*zone); })) {
    notes.push_back(place +
                    "structured zones are read as blocks of cells; block interfaces are not "
                    "merged, and count as boundary");
  } else if (zones.size() > 1) {
    notes.push_back(
        place +
        fmt::format("its {} zones are not merged: where they meet, both sides count as boundary",
                    zones.size()));
  }

  const CgnsGroups groups = groups_in_families(base);
  // The base's dimension can be wrong. Then the cells tell the right one, and are read again.
  for (int dimension = cell_dimension_of(base);;) {
    MeshBuilder builder(in);
    builder.place_unit = "element";
    std::vector<std::string> zone_notes;
    for (const CgnsNode* zone : zones) {
      read_zone({*zone, name, builder, zone_notes, dimension,
                 version.size() > 0 ? version.real(0) : 0, groups});
    }
    if (dimension == cell_dimension_of(base) && builder.cell_dimension() >= 2 &&
        builder.cell_dimension() != dimension && !builder.has_unsupported()) {
      dimension = builder.cell_dimension();
      continue;
    }
    MeshFile file = builder.finish();
    append(file.origin.notes, notes);
    append(file.origin.notes, zone_notes);
    return file;
  }
}

}  // namespace edgemetrics
