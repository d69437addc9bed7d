// Boundary conditions. One names faces by their element numbers, or by listing all their nodes.
#include "mesh_io/cgns/zone.hpp"

namespace edgemetrics {
namespace {

struct Condition {
  const CgnsNode* node;
  std::vector<FaceKey> faces{};
  std::uint64_t unplaced = 0;  // entries that name nothing of use
};

class ConditionReader {
 public:
  explicit ConditionReader(CgnsZone& zone) : zone_(zone) {
    std::stable_sort(zone.faces.begin(), zone.faces.end(),
                     [](const CgnsFace& a, const CgnsFace& b) { return a.element < b.element; });
    for (const CgnsNode* list : zone.node.labelled("ZoneBC_t")) {
      for (const CgnsNode* node : list->labelled("BC_t"))
        read(conditions_.emplace_back(Condition{node}));
    }
    find_faces_of_listed_nodes();
  }

  std::vector<Condition>& conditions() { return conditions_; }

 private:
  void read(Condition& condition) {
    const CgnsNode* const given = condition.node->named("GridLocation");
    const std::string location = given == nullptr ? "Vertex" : given->text();
    for (const CgnsNode& set : condition.node->children) {
      const bool range = set.name == "PointRange" || set.name == "ElementRange";
      if (!range && set.name != "PointList" && set.name != "ElementList") continue;
      const Numbers values = set.numbers();
      const std::size_t width = std::max<std::size_t>(zone_.sides.size(), 1);
      const std::size_t step = range ? 2 * width : width;
      for (std::size_t at = 0; at + step <= values.size() && (!range || at == 0); at += step) {
        Box box{};
        for (std::size_t axis = 0; axis < width; ++axis) {
          const std::int64_t a = values.integer(at + axis),
                             b = values.integer(at + step - width + axis);
          box.at(axis) = {std::min(a, b), std::max(a, b)};
        }
        if (zone_.sides.empty() && (location != "Vertex" || set.name.starts_with("Element"))) {
          add_elements(condition, box[0]);
        } else {
          add_nodes(condition, box, location);
        }
      }
    }
  }

  struct Span {
    std::int64_t low = 1;
    std::int64_t high = 1;
  };
  using Box = std::array<Span, 3>;

  /// A range takes a few bytes, however much it covers.
  void count_entry(const Condition& condition) {
    if (++entries_ > 32 * (zone_.node_count + zone_.faces.size()) + 10000)
      zone_.fail(condition.node, "the conditions cover the whole zone more than 32 times over");
  }

  void add_elements(Condition& condition, const Span& span) {
    auto face =
        std::partition_point(zone_.faces.begin(), zone_.faces.end(),
                             [&](const CgnsFace& listed) { return listed.element < span.low; });
    auto missing = std::uint64_t(span.high - span.low) + 1;
    for (; face != zone_.faces.end() && face->element <= span.high;
         ++face, missing -= missing > 0 ? 1 : 0) {
      count_entry(condition);
      condition.faces.push_back(face->nodes);
    }
    condition.unplaced += missing;
  }

  /// Faces of a structured zone are counted like cells, except across their own plane.
  void widen_to_nodes(Box& box, const std::string& location) const {
    std::size_t normal = std::string_view("IJK").find(location.substr(0, 1));
    for (std::size_t axis = 0; axis < zone_.sides.size() && normal == std::string_view::npos;
         ++axis) {
      if (box[axis].low == zone_.sides[axis] && zone_.sides[axis] > 1) normal = axis;
    }
    for (std::size_t axis = 0; axis < zone_.sides.size() && normal == std::string_view::npos;
         ++axis) {
      if (box[axis].high == 1 && zone_.sides[axis] > 1) normal = axis;
    }
    for (std::size_t axis = 0; axis < zone_.sides.size(); ++axis) {
      if (axis != normal) box[axis].high = std::min(box[axis].high + 1, zone_.sides[axis]);
    }
  }

  void add_nodes(Condition& condition, Box box, const std::string& location) {
    std::array<std::int64_t, 3> sides{std::int64_t(zone_.node_count), 1, 1};
    std::copy(zone_.sides.begin(), zone_.sides.end(), sides.begin());
    if (location != "Vertex") widen_to_nodes(box, location);
    for (std::size_t axis = 0; axis < 3; ++axis) {
      if (box[axis].low >= 1 && box[axis].high <= sides[axis]) continue;
      ++condition.unplaced;
      return;
    }
    const auto number = Index(&condition - conditions_.data());
    for (std::int64_t k = box[2].low; k <= box[2].high; ++k) {
      for (std::int64_t j = box[1].low; j <= box[1].high; ++j) {
        for (std::int64_t i = box[0].low; i <= box[0].high; ++i) {
          count_entry(condition);
          memberships_.emplace_back(Index(i + sides[0] * (j - 1 + sides[1] * (k - 1))), number);
        }
      }
    }
  }

  /// Both cells of an inner face find it, which tells it from the boundary.
  void find_faces_of_listed_nodes() {
    if (memberships_.empty()) return;
    std::sort(memberships_.begin(), memberships_.end());
    memberships_.erase(std::unique(memberships_.begin(), memberships_.end()), memberships_.end());
    std::vector<bool> listed(zone_.node_count + 1, false);
    for (const auto& membership : memberships_) listed[membership.first] = true;
    std::map<FaceKey, std::pair<FaceKey, int>> found;
    const auto visit = [&](std::span<const Index> face) {
      FaceKey nodes{no_index, no_index, no_index, no_index};
      for (std::size_t i = 0; i < face.size(); ++i) {
        nodes[i] = Index(face[i] - zone_.first_node + 1);
        if (nodes[i] >= listed.size() || !listed[nodes[i]]) return;
      }
      ++found.try_emplace(key_of(nodes_of(nodes)), nodes, 0).first->second.second;
    };
    for (const Shape shape : all_shapes) {
      if (table_of(shape).dimension != zone_.cell_dimension) continue;
      const Block cells = zone_.builder.block_of(shape);
      for (std::size_t row = zone_.first_cell[std::size_t(shape)]; row < cells.size(); ++row)
        for_each_face(shape, cells[row], visit);
    }
    for (const auto& entry : found) {
      if (entry.second.second == 1) give_to_conditions(entry.second.first);
    }
  }

  void give_to_conditions(const FaceKey& face) {
    const auto nodes = nodes_of(face);
    for (auto at = std::lower_bound(memberships_.begin(), memberships_.end(),
                                    std::pair(nodes[0], Index{0}));
         at != memberships_.end() && at->first == nodes[0]; ++at) {
      const auto is_member = [&](Index node) {
        return std::binary_search(memberships_.begin(), memberships_.end(),
                                  std::pair(node, at->second));
      };
      if (std::all_of(nodes.begin(), nodes.end(), is_member))
        conditions_[at->second].faces.push_back(face);
    }
  }

  CgnsZone& zone_;
  std::vector<Condition> conditions_;
  std::size_t entries_ = 0;
  std::vector<std::pair<Index, Index>> memberships_;  // a node and a condition that lists it
};

std::string family_of(const Condition& condition) {
  const CgnsNode* const family = condition.node->named("FamilyName");
  return family != nullptr && !family->text().empty() ? family->text()
                                                      : std::string(condition.node->name);
}

/// Gmsh calls the family of a point, a curve, a surface or a volume P_7, L_7, S_7 or V_7.
std::optional<int> gmsh_entity_dimension(std::string_view family) {
  const std::size_t dimension = std::string_view("PLSV").find(family.substr(0, 1));
  if (family.size() < 3 || dimension == std::string_view::npos || family[1] != '_' ||
      family.find_first_not_of("0123456789", 2) != std::string_view::npos)
    return std::nullopt;
  return int(dimension);
}

}  // namespace

CgnsGroups groups_in_families(const CgnsNode& base) {
  CgnsGroups groups;
  for (const CgnsNode* family : base.labelled("Family_t")) {
    for (const CgnsNode* inner : family->labelled("FamilyName_t")) {
      // Other programs name a parent there, under a heading such as FamilyParent.
      if (!inner->text().empty() &&
          (gmsh_entity_dimension(family->name) || inner->name == inner->text()))
        groups.try_emplace(std::string(family->name), inner->text());
    }
  }
  return groups;
}

void label_cgns_faces(CgnsZone& zone) {
  const auto name_of = [&](const Condition& condition) {
    const auto group = zone.groups.find(family_of(condition));
    return group != zone.groups.end() ? group->second : family_of(condition);
  };
  ConditionReader reader(zone);
  std::vector<Condition>& conditions = reader.conditions();
  // Gmsh writes a condition for every entity, and not only for those of the boundary.
  std::erase_if(conditions, [&](const Condition& condition) {
    const int of_faces = zone.cell_dimension - 1;
    return condition.faces.empty() &&
           gmsh_entity_dimension(family_of(condition)).value_or(of_faces) != of_faces;
  });
  MeshBuilder& builder = zone.builder;
  // Tags are numbered in the file's order.
  for (const Condition& condition : conditions) {
    if (!condition.faces.empty()) builder.tag_for_name(name_of(condition));
  }
  std::stable_sort(
      conditions.begin(), conditions.end(),
      [](const Condition& a, const Condition& b) { return a.faces.size() < b.faces.size(); });
  struct Label {
    FaceKey nodes;
    std::int64_t tag;
    bool in_section;
  };
  std::map<FaceKey, Label> labels;
  for (const Condition& condition : conditions) {
    const std::int64_t tag = condition.faces.empty() ? 0 : builder.tag_for_name(name_of(condition));
    bool shows = false;
    for (const FaceKey& face : condition.faces)
      shows |=
          labels.try_emplace(key_of(nodes_of(face)), Label{face, tag, false}).first->second.tag ==
          tag;
    if (condition.faces.empty()) {
      zone.note(condition.node,
                "left out: this condition could not be placed, since it names no face");
    } else if (!shows) {
      zone.note(condition.node,
                "left out: other conditions, no wider, have taken all the faces of this one");
    } else if (condition.unplaced > 0) {
      zone.note(condition.node,
                fmt::format("left out: {} entries of this condition, which name no face",
                            condition.unplaced));
    }
  }

  const auto add = [&](const FaceKey& face, std::int64_t tag) {
    ElementNodes nodes{};
    std::copy(face.begin(), face.end(), nodes.begin());
    const std::size_t corners = nodes_of(face).size();
    builder.add_element(corners == 4 ? Shape::quad : simplex_of(int(corners) - 1), nodes, tag);
  };
  for (const CgnsFace& face : zone.faces) {
    builder.place = std::uint64_t(face.element);
    if (const auto label = labels.find(key_of(nodes_of(face.nodes))); label != labels.end()) {
      label->second.in_section = true;
      add(face.nodes, label->second.tag);
    } else if (face.section != nullptr) {
      add(face.nodes, builder.tag_for_name(std::string(face.section->name)));
    }
  }
  for (const auto& entry : labels) {
    if (!entry.second.in_section) add(entry.second.nodes, entry.second.tag);
  }
}

}  // namespace edgemetrics
