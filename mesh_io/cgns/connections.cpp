// A zone's connections to itself and to other zones, and its overset holes.
#include "mesh_io/cgns/zone.hpp"
#include "mesh_io/node_tree.hpp"

namespace edgemetrics {
namespace {

using Indices3 = std::array<std::int64_t, 3>;
using NodePairs = std::vector<std::pair<Index, Index>>;

/// Points or cells that a list or a range names by an index each, or by two or three.
class IndexSpace {
 public:
  /// Without sides, there is one index and it has no limit.
  IndexSpace(CgnsZone& zone, std::vector<std::int64_t> sides)
      : zone_(zone), sides_(std::move(sides)) {
    if (sides_.empty()) sides_.push_back(-Numbers::unusable);
  }
  static IndexSpace of_nodes(CgnsZone& zone) {
    return {zone, zone.sides.empty() ? std::vector{std::int64_t(zone.node_count)} : zone.sides};
  }

  std::size_t width() const { return sides_.size(); }

  /// The first and the last entry of a range.
  std::array<Indices3, 2> ends_of(const CgnsNode& range) const {
    const Numbers values = range.numbers();
    if (values.size() != 2 * width()) zone_.fail(&range, "this range does not suit the zone");
    return {entry_at(range, values, 0), entry_at(range, values, width())};
  }

  /// Nodes are counted from 1, with the first index fastest.
  std::int64_t number_of(const Indices3& entry) const {
    std::int64_t number = 0;
    for (std::size_t axis = width(); axis-- > 0;) number = number * sides_[axis] + entry[axis] - 1;
    return number + 1;
  }

  /// Calls visit(entry, its distance from the first along each axis).
  template <class Visit>
  void walk(const CgnsNode& range, const Visit& visit) const {
    const auto [first, last] = ends_of(range);
    Indices3 steps{};
    for (steps[2] = 0; steps[2] <= std::abs(last[2] - first[2]); ++steps[2]) {
      for (steps[1] = 0; steps[1] <= std::abs(last[1] - first[1]); ++steps[1]) {
        for (steps[0] = 0; steps[0] <= std::abs(last[0] - first[0]); ++steps[0]) {
          zone_.count_entry(&range);
          Indices3 entry = first;
          for (std::size_t axis = 0; axis < 3; ++axis)
            entry[axis] += last[axis] < first[axis] ? -steps[axis] : steps[axis];
          visit(entry, steps);
        }
      }
    }
  }

  std::vector<std::int64_t> numbers_in(const CgnsNode& set) const {
    std::vector<std::int64_t> numbers;
    if (set.label == "IndexRange_t") {
      walk(set, [&](const Indices3& entry, const Indices3& /*steps*/) {
        numbers.push_back(number_of(entry));
      });
      return numbers;
    }
    const Numbers values = set.numbers();
    for (std::size_t at = 0; at + width() <= values.size(); at += width())
      numbers.push_back(number_of(entry_at(set, values, at)));
    return numbers;
  }

 private:
  Indices3 entry_at(const CgnsNode& set, const Numbers& values, std::size_t at) const {
    Indices3 entry{1, 1, 1};
    for (std::size_t axis = 0; axis < width(); ++axis) {
      entry.at(axis) = values.integer(at + axis);
      if (entry[axis] < 1 || entry[axis] > sides_[axis])
        zone_.fail(&set, fmt::format("the index {} lies outside the zone", entry[axis]));
    }
    return entry;
  }

  CgnsZone& zone_;
  std::vector<std::int64_t> sides_;
};

void mark_holes(CgnsZone& zone, const CgnsNode& holes) {
  const bool of_nodes = holes.text_of("GridLocation", "Vertex") == "Vertex";
  std::vector<std::int64_t> cell_sides = zone.sides;
  for (std::int64_t& side : cell_sides) side = std::max<std::int64_t>(side - 1, 1);
  const IndexSpace space = of_nodes ? IndexSpace::of_nodes(zone) : IndexSpace(zone, cell_sides);
  std::vector<std::int64_t> numbers;
  for (const CgnsNode& set : holes.children) {
    if (set.label != "GridLocation_t") append(numbers, space.numbers_in(set));
  }
  if (of_nodes) {
    for (const std::int64_t node : numbers) zone.builder.mark_ghost_node(zone.in_mesh(node));
    return;
  }
  std::sort(numbers.begin(), numbers.end());
  zone.for_each_cell([&](Shape shape, std::size_t row) {
    if (std::ranges::binary_search(numbers, std::int64_t(zone.builder.place_of(shape, row))))
      zone.builder.mark_ghost(shape, row);
  });
}

const CgnsNode* either(const CgnsNode& parent, const char* one, const char* other) {
  return parent.named(one) != nullptr ? parent.named(one) : parent.named(other);
}

/// Finds the pairs of nodes that a one-to-one connection makes one.
class NodePairing {
 public:
  NodePairing(CgnsZone& zone, CgnsZone& donor, const CgnsPatch& patch)
      : zone_(zone), donor_(donor), patch_(patch), node_(*patch.node) {}

  /// The list is empty if the connection does not name the donor's points or faces.
  NodePairs listed_pairs() {
    const CgnsNode* const own = either(node_, "PointRange", "PointList");
    const CgnsNode* const other = either(node_, "PointRangeDonor", "PointListDonor");
    if (own == nullptr || other == nullptr) return {};
    if (node_.label == "GridConnectivity1to1_t") return pairs_in_ranges(*own, *other);
    if (node_.text_of("GridLocation", "Vertex") == "Vertex") return pairs_in_lists(*own, *other);
    if (zone_.sides.empty() && donor_.sides.empty()) return pairs_in_faces(*own, *other);
    return {};
  }

  /// Pairs each node of the patch with the donor's nearest. Empty if one has none near it.
  NodePairs nearest_pairs(const NodeTree& donor_nodes) {
    NodePairs pairs;
    MeshBuilder& builder = zone_.builder;
    for (const FaceKey& face : patch_.faces) {
      for (const Index corner : nodes_of(face)) {
        const Index node = zone_.in_mesh(corner);
        const double reach = builder.join_tolerance(node);
        const Vec<3> point = row_of<3>(builder.points.data(), node), margin{{reach, reach, reach}};
        const Bounds box{point - margin, point + margin};
        // In a join to itself, a node at the end of the cut has no other.
        Index nearest = &zone_ == &donor_ ? node : no_index;
        double least = reach;
        donor_nodes.search(
            1, [&](const Bounds& bounds) { return box.meets(bounds); },
            [&](const MarkedNode& other) {
              const double gap = builder.distance(node, other.number);
              if (other.number == node || gap > least) return;
              zone_.count_entry(&node_);
              nearest = other.number;
              least = gap;
            });
        if (nearest == no_index) return {};
        pairs.emplace_back(node, nearest);
      }
    }
    return pairs;
  }

 private:
  [[noreturn]] void refuse_sizes() const {
    zone_.fail(&node_, "its own side and its donor's differ in size");
  }

  /// Entry i of the Transform names the donor's index that runs along our index i, with a minus if
  /// it runs the other way.
  NodePairs pairs_in_ranges(const CgnsNode& own, const CgnsNode& other) {
    const IndexSpace ours = IndexSpace::of_nodes(zone_), theirs = IndexSpace::of_nodes(donor_);
    const auto ends = ours.ends_of(own), donor_ends = theirs.ends_of(other);
    const Numbers transform = node_.numbers_of("Transform");
    Indices3 start = donor_ends[0], directions{}, lengths{};
    std::array<std::size_t, 3> axes{};
    for (std::size_t axis = 0; axis < ours.width(); ++axis) {
      const std::int64_t length = ends[1][axis] - ends[0][axis];
      if (length == 0) continue;
      const std::int64_t entry =
          axis < transform.size() ? transform.integer(axis) : std::int64_t(axis + 1);
      if (entry == 0 || std::abs(entry) > std::int64_t(theirs.width()))
        zone_.fail(&node_, "its Transform names no index of the donor");
      const std::size_t to = axes[axis] = std::size_t(std::abs(entry) - 1);
      const auto [low, high] = std::minmax(donor_ends[0][to], donor_ends[1][to]);
      // Some writers list every range from low to high, and leave the direction to the Transform.
      const bool rises =
          transform.size() == 0 ? donor_ends[0][to] == low : (entry > 0) == (length > 0);
      start[to] = rises ? low : high;
      directions[axis] = rises ? 1 : -1;
      if (std::exchange(lengths[to], std::abs(length)) != 0) refuse_sizes();
    }
    for (std::size_t axis = 0; axis < 3; ++axis) {
      if (lengths[axis] != std::abs(donor_ends[1][axis] - donor_ends[0][axis])) refuse_sizes();
    }
    NodePairs pairs;
    ours.walk(own, [&](const Indices3& entry, const Indices3& steps) {
      Indices3 image = start;
      for (std::size_t axis = 0; axis < 3; ++axis)
        image[axes[axis]] += directions[axis] * steps[axis];
      pairs.emplace_back(zone_.in_mesh(ours.number_of(entry)),
                         donor_.in_mesh(theirs.number_of(image)));
    });
    return pairs;
  }

  NodePairs pairs_in_lists(const CgnsNode& own, const CgnsNode& other) {
    const auto ours = IndexSpace::of_nodes(zone_).numbers_in(own),
               theirs = IndexSpace::of_nodes(donor_).numbers_in(other);
    if (ours.size() != theirs.size()) refuse_sizes();
    NodePairs pairs;
    for (std::size_t i = 0; i < ours.size(); ++i)
      pairs.emplace_back(zone_.in_mesh(ours[i]), donor_.in_mesh(theirs[i]));
    return pairs;
  }

  std::span<const Index> face_numbered(const CgnsZone& zone, std::int64_t element) const {
    const auto face = std::ranges::lower_bound(zone.faces, element, {}, &CgnsFace::element);
    if (face == zone.faces.end() || face->element != element)
      zone_.fail(&node_, fmt::format("the element {} is no face of the zone {}", element,
                                     quoted_for_message(zone.node.name)));
    return nodes_of(face->nodes);
  }

  NodePairs pairs_in_faces(const CgnsNode& own, const CgnsNode& other) {
    const auto ours = IndexSpace(zone_, {}).numbers_in(own),
               theirs = IndexSpace(donor_, {}).numbers_in(other);
    if (ours.size() != theirs.size()) refuse_sizes();
    NodePairs pairs;
    for (std::size_t i = 0; i < ours.size(); ++i) {
      const auto image = face_numbered(donor_, theirs[i]);
      for (const Index corner : face_numbered(zone_, ours[i])) {
        const Index node = zone_.in_mesh(corner);
        const Index nearest = *std::ranges::min_element(image, {}, [&](Index candidate) {
          return zone_.builder.distance(node, donor_.in_mesh(candidate));
        });
        pairs.emplace_back(node, donor_.in_mesh(nearest));
      }
    }
    return pairs;
  }

  CgnsZone& zone_;
  CgnsZone& donor_;
  const CgnsPatch& patch_;
  const CgnsNode& node_;
};

std::string type_of_connection(const CgnsNode& connection) {
  return connection.label == "GridConnectivity1to1_t"
             ? "Abutting1to1"
             : connection.text_of("GridConnectivityType", "Overset");
}

class ZoneConnector {
 public:
  ZoneConnector(const CgnsNode& base, std::vector<CgnsZone>& zones) : zones_(zones) {
    for (CgnsZone& zone : zones) {
      by_name_.emplace(zone.node.name, &zone);
      by_name_.emplace(fmt::format("{}/{}", base.name, zone.node.name), &zone);
    }
  }

  void connect() {
    std::map<std::string, int> uses_of_name;
    for (CgnsZone& zone : zones_) {
      find_connections(zone);
      for (CgnsConnection& connection : zone.connections) {
        connection.is_joined = join(zone, connection.patch);
        if (!connection.is_joined) ++uses_of_name[connection.name];
      }
    }
    for (CgnsZone& zone : zones_) {
      for (CgnsConnection& connection : zone.connections) {
        if (uses_of_name[connection.name] > 1)
          connection.name = fmt::format("{}/{}", zone.node.name, connection.name);
      }
    }
  }

 private:
  /// A moving grid may have a list for each time, and the first goes with its first coordinates.
  static void find_connections(CgnsZone& zone) {
    const auto lists = zone.node.labelled("ZoneGridConnectivity_t");
    if (lists.empty()) return;
    const CgnsNode* const usual = zone.node.named("ZoneGridConnectivity");
    std::vector<const CgnsNode*> abutting;
    for (const CgnsNode& node : (usual != nullptr ? usual : lists.front())->children) {
      if (node.label == "OversetHoles_t") {
        mark_holes(zone, node);
      } else if (type_of_connection(node).starts_with("Abutting")) {
        abutting.push_back(&node);
      } else {
        zone.note(&node, "this connection is overset, so both zones count where they overlap");
      }
    }
    for (CgnsPatch& patch : read_cgns_patches(zone, abutting)) {
      std::string name(patch.node->name);
      zone.connections.push_back({std::move(patch), std::move(name)});
    }
  }

  bool join(CgnsZone& zone, const CgnsPatch& patch) {
    const CgnsNode& node = *patch.node;
    const auto properties = node.labelled("GridConnectivityProperty_t");
    if (type_of_connection(node) != "Abutting1to1" ||
        (!properties.empty() && !properties.front()->children.empty())) {
      zone.builder.extras.lose("the pairing of its periodic, averaged or mismatched connections");
      return false;
    }
    const auto donor = by_name_.find(node.text());
    if (donor == by_name_.end()) {
      zone.note(&node, fmt::format("its donor {} is not in this base, so its faces are boundary",
                                   quoted_for_message(node.text())));
      return false;
    }
    NodePairing pairing(zone, *donor->second, patch);
    NodePairs pairs = pairing.listed_pairs();
    if (pairs.empty()) pairs = pairing.nearest_pairs(tree_of(*donor->second));
    const auto coincide = [&](const auto& pair) {
      return zone.builder.coincide(pair.first, pair.second);
    };
    const auto is_one_node = [](const auto& pair) { return pair.first == pair.second; };
    if (!std::ranges::all_of(pairs, coincide) || std::ranges::all_of(pairs, is_one_node)) {
      zone.note(&node,
                "its points do not lie on its donor's, so it is taken as periodic: its faces are "
                "boundary, with a tag of their own");
      return false;
    }
    for (const auto& [own, other] : pairs) zone.builder.join(own, other);
    return true;
  }

  const NodeTree& tree_of(const CgnsZone& zone) {
    if (const auto known = trees_.find(&zone); known != trees_.end()) return known->second;
    Array<MarkedNode> nodes;
    for (auto node = Index(zone.first_node); node < zone.first_node + zone.node_count; ++node)
      nodes.push_back({row_of<3>(zone.builder.points.data(), node), node, 1});
    return trees_.emplace(&zone, std::move(nodes)).first->second;
  }

  std::vector<CgnsZone>& zones_;
  std::map<std::string, CgnsZone*> by_name_;
  std::map<const CgnsZone*, NodeTree> trees_;
};

}  // namespace

void connect_cgns_zones(const CgnsNode& base, std::vector<CgnsZone>& zones) {
  ZoneConnector(base, zones).connect();
}

}  // namespace edgemetrics
