// Boundary conditions, and the tags that they, the connections and the sections give to faces.
#include "mesh_io/cgns/zone.hpp"

namespace edgemetrics {
namespace {

std::string family_of(const CgnsPatch& condition) {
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

std::string type_of(const CgnsZone& zone, const CgnsPatch& condition) {
  const auto of_family = zone.families.condition_types.find(family_of(condition));
  return condition.node->text() == "FamilySpecified" &&
                 of_family != zone.families.condition_types.end()
             ? of_family->second
             : condition.node->text();
}

/// BCDegenerateLine and BCDegeneratePoint state that a block's side has shrunk to an axis or a
/// pole.
void join_degenerate_nodes(const CgnsZone& zone, const CgnsPatch& condition, bool to_line) {
  for (const FaceKey& face : condition.faces) {
    const auto nodes = nodes_of(face);
    const auto node = [&](std::size_t i) { return zone.in_mesh(nodes[i % nodes.size()]); };
    const auto length = [&](std::size_t side) {
      return zone.builder.distance(node(side), node(side + 1));
    };
    for (std::size_t side = 0; side < nodes.size(); ++side) {
      // The sides along an axis can be very short too, but they are the longer pair.
      const bool along_axis = to_line && nodes.size() == 4 &&
                              length(side) + length(side + 2) > length(side + 1) + length(side + 3);
      if (!along_axis && zone.builder.coincide(node(side), node(side + 1)))
        zone.builder.join(node(side), node(side + 1));
    }
  }
}

std::vector<CgnsPatch> conditions_of(CgnsZone& zone) {
  std::vector<const CgnsNode*> nodes;
  for (const CgnsNode* list : zone.node.labelled("ZoneBC_t")) append(nodes, list->labelled("BC_t"));
  std::vector<CgnsPatch> conditions = read_cgns_patches(zone, nodes);
  for (const CgnsPatch& condition : conditions) {
    const std::string type = type_of(zone, condition);
    if (type.starts_with("BCDegenerate"))
      join_degenerate_nodes(zone, condition, type == "BCDegenerateLine");
    zone.builder.extras.lose("the types of its boundary conditions");
  }
  // Gmsh writes a condition for every entity, and not only for those of the boundary.
  std::erase_if(conditions, [&](const CgnsPatch& condition) {
    const int of_faces = zone.cell_dimension - 1;
    return condition.faces.empty() &&
           gmsh_entity_dimension(family_of(condition)).value_or(of_faces) != of_faces;
  });
  return conditions;
}

}  // namespace

CgnsFamilies families_in(const CgnsNode& base) {
  CgnsFamilies families;
  for (const CgnsNode* family : base.labelled("Family_t")) {
    for (const CgnsNode* inner : family->labelled("FamilyName_t")) {
      // Other programs name a parent there, under a heading such as FamilyParent.
      if (!inner->text().empty() &&
          (gmsh_entity_dimension(family->name) || inner->name == inner->text()))
        families.groups.try_emplace(std::string(family->name), inner->text());
    }
    for (const CgnsNode* condition : family->labelled("FamilyBC_t"))
      families.condition_types.try_emplace(std::string(family->name), condition->text());
  }
  return families;
}

void label_cgns_faces(CgnsZone& zone) {
  const auto name_of = [&](const CgnsPatch& condition) {
    const auto group = zone.families.groups.find(family_of(condition));
    return group != zone.families.groups.end() ? group->second : family_of(condition);
  };
  std::vector<CgnsPatch> conditions = conditions_of(zone);
  MeshBuilder& builder = zone.builder;
  // Tags are numbered in the file's order.
  for (const CgnsPatch& condition : conditions) {
    if (!condition.faces.empty()) builder.tag_for_name(name_of(condition));
  }
  std::stable_sort(
      conditions.begin(), conditions.end(),
      [](const CgnsPatch& a, const CgnsPatch& b) { return a.faces.size() < b.faces.size(); });
  struct Label {
    FaceKey nodes;
    std::int64_t tag;
    bool in_section;
  };
  std::map<FaceKey, Label> labels;
  for (const CgnsPatch& condition : conditions) {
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
  for (const CgnsConnection& connection : zone.connections) {
    for (const FaceKey& face : connection.patch.faces) {
      const auto [label, is_new] =
          labels.try_emplace(key_of(nodes_of(face)), Label{face, 0, false});
      if (is_new && !connection.is_joined)
        label->second.tag = builder.tag_for_name(connection.name);
    }
  }

  const auto add = [&](const FaceKey& face, std::int64_t tag) {
    if (tag == 0) return;
    ElementNodes nodes{};
    const std::size_t corners = nodes_of(face).size();
    for (std::size_t i = 0; i < corners; ++i) nodes[i] = zone.in_mesh(face[i]);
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
