// A zone's nodes, with their rind, their DataConversion and their unit.
#include "mesh_io/cgns/zone.hpp"

namespace edgemetrics {
namespace {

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
  const Numbers rind = grid.numbers_of("Rind");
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
  if (structured) return layout;
  // Cells name the nodes of an unstructured zone by number, so its rind nodes must stay.
  zone.rind_nodes = {{0, layout.before[0]}, {layout.before[0] + layout.sides[0], layout.stored[0]}};
  layout.sides = layout.stored;
  return layout;
}

/// The child with this label of the first of these nodes that has one.
const CgnsNode* inherited(std::string_view label, std::initializer_list<const CgnsNode*> nodes) {
  for (const CgnsNode* node : nodes) {
    if (const auto found = node->labelled(label); !found.empty()) return found.front();
  }
  return nullptr;
}

/// Returns the length in tenths of a millimetre, of which every unit is a whole number, or 0 for an
/// unknown unit.
double length_in(const CgnsNode& units) {
  constexpr std::size_t name_length = 32;  // the unit of mass comes first
  const std::string_view name = units.data.substr(std::min(name_length, units.data.size()));
  for (const auto& [known, length] : {std::pair{"Meter", 10000},
                                      {"Centimeter", 100},
                                      {"Millimeter", 10},
                                      {"Foot", 3048},
                                      {"Inch", 254}}) {
    if (name.starts_with(known)) return length;
  }
  return 0;
}

/// One coordinate of all nodes. It has no values for the third axis of a plane.
struct Axis {
  Numbers values;
  double scale = 1, offset = 0;
  std::pair<double, double> ratio{1, 1};

  double at(std::size_t position) const {
    if (values.size() == 0) return 0;
    const double stored = values.real(position);
    const double dimensional = scale == 1 && offset == 0 ? stored : stored * scale + offset;
    return ratio.first == ratio.second ? dimensional : dimensional * ratio.first / ratio.second;
  }
};

Axis axis_of(const CgnsZone& zone, const CgnsNode& grid, const CgnsNode& array, CgnsUnits& units) {
  Axis axis{.values = array.numbers(), .ratio = units.ratio_for(zone, grid, array)};
  const Numbers conversion = array.numbers_of("DataConversion");
  if (conversion.size() != 2) return axis;
  axis.scale = conversion.real(0);
  axis.offset = conversion.real(1);
  if (axis.scale == 0) zone.fail(&array, "its DataConversion has the factor 0");
  return axis;
}

}  // namespace

std::pair<double, double> CgnsUnits::ratio_for(const CgnsZone& zone, const CgnsNode& grid,
                                               const CgnsNode& array) {
  const auto* const units = inherited("DimensionalUnits_t", {&array, &grid, &zone.node, &base_});
  const auto* const kind = inherited("DataClass_t", {&array, &grid, &zone.node, &base_});
  const bool has_dimension = kind == nullptr || kind->text() != "NormalizedByUnknownDimensional";
  const double unit = units != nullptr && has_dimension ? length_in(*units) : 0;
  if (first_unit_ == 0) first_unit_ = unit;
  met_no_unit_ |= unit == 0;
  met_another_unit_ |= unit != 0 && unit != first_unit_;
  if (met_no_unit_ && met_another_unit_)
    zone.fail(&array, "the zones have several units of length, and some have none that is known");
  return unit == 0 ? std::pair(1.0, 1.0) : std::pair(unit, first_unit_);
}

bool read_cgns_coordinates(CgnsZone& zone, CgnsUnits& units) {
  const auto grids = zone.node.labelled("GridCoordinates_t");
  if (grids.empty()) zone.fail(nullptr, "it has no GridCoordinates");
  const CgnsNode* const grid =
      zone.node.named("GridCoordinates") != nullptr ? zone.node.named("GridCoordinates") : grids[0];
  for (const CgnsNode* other : grids) {
    if (other != grid) zone.note(other, "left out: a further set of coordinates");
  }
  std::array<Axis, 3> axes;
  std::optional<std::size_t> stored;
  int may_lack = 1;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const std::string name = std::string("Coordinate") + "XYZ"[axis];
    const CgnsNode* const values = grid->named(name);
    if (values == nullptr && may_lack-- > 0) continue;
    if (values == nullptr)
      zone.fail(grid, fmt::format("{} is missing; only Cartesian coordinates are read", name));
    axes[axis] = axis_of(zone, *grid, *values, units);
    const Numbers& numbers = axes[axis].values;
    if (stored.value_or(numbers.size()) != numbers.size())
      zone.fail(grid, "its arrays differ in length");
    stored = numbers.size();
    zone.builder.precision = std::max(zone.builder.precision, precision_of(numbers.real_bytes()));
  }
  const NodeLayout layout = layout_of(zone, *grid, stored.value_or(0));
  Array<double>& points = zone.builder.points;
  zone.first_node = zone.builder.node_count();
  zone.node_count = layout.count();
  require_index_range(double(zone.first_node + zone.node_count), "nodes");
  for (std::size_t node = 0; node < zone.node_count; ++node) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      points.push_back(axes[axis].at(layout.position_of(node)));
      if (!std::isfinite(points.back()))
        zone.fail(grid,
                  fmt::format("node {}: a coordinate is not finite (NaN or infinity)", node + 1));
    }
  }
  return may_lack == 1;
}

}  // namespace edgemetrics
