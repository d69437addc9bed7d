// Gmsh's entities and their physical groups. While a file is read, an element's tag is its entity's
// position in GmshExtras::entities, so that the file can be written again with all its groups.
#pragma once

#include <set>

#include "mesh_io/mesh_builder.hpp"

namespace edgemetrics {

class GmshEntities {
 public:
  explicit GmshEntities(MeshBuilder& builder) : builder_(builder) {}

  /// Format 4 lists an entity's groups once.
  void add_group(int dimension, std::int64_t entity, std::int64_t group, std::uint64_t place) {
    std::vector<std::int64_t>& groups = entities()[tag_of(dimension, entity)].groups;
    if (std::ranges::find(groups, group) != groups.end()) return;
    if (!groups.empty()) further_groups_.try_emplace({dimension, group}, groups.front(), place);
    groups.push_back(group);
  }

  /// Format 2 gives a group with each element, and repeats the element for each further one.
  std::int64_t tag_of(std::int64_t dimension, std::int64_t entity, std::int64_t group = 0) {
    const std::array key{dimension, entity, group};
    if (last_ != nullptr && last_->first == key) return last_->second;
    const auto [found, is_new] = tags_.try_emplace(key, std::ssize(entities()));
    if (is_new) entities().push_back({dimension, entity});
    if (is_new && group != 0) entities().back().groups.push_back(group);
    last_ = &*found;
    return found->second;
  }

  /// The groups of all entities of this dimension.
  std::set<std::int64_t> groups_in(int dimension) {
    std::set<std::int64_t> groups;
    for (const GmshExtras::Entity& entity : entities()) {
      if (entity.dimension == dimension) groups.insert(entity.groups.begin(), entity.groups.end());
    }
    return groups;
  }

  /// Notes the groups that no boundary tag will show, and adds those of other dimensions to the
  /// extras.
  void describe() {
    const int of_cells = builder_.cell_dimension();
    for (const auto& [group, first] : further_groups_) {
      if (group.first != of_cells - 1) continue;
      builder_.note_at(
          first.second,
          fmt::format(
              "left out of the boundary's tags: the physical group {}, on faces that {} has "
              "already taken",
              name_of(group), name_of({group.first, first.first})));
    }
    for (int dimension = 0; dimension <= of_cells; ++dimension) {
      const std::set<std::int64_t> groups = groups_in(dimension);
      if (dimension == of_cells - 1 || (dimension == of_cells && groups.size() == 1)) continue;
      for (const std::int64_t group : groups) {
        builder_.extras.keep(fmt::format("the group {} of its {}", name_of({dimension, group}),
                                         dimension == of_cells ? "cells"
                                         : dimension == 0      ? "points"
                                                               : "lines"));
      }
    }
    builder_.extras.gmsh.names = builder_.names;
  }

 private:
  using Group = std::pair<int, std::int64_t>;  // a dimension and a number

  std::vector<GmshExtras::Entity>& entities() { return builder_.extras.gmsh.entities; }

  std::string name_of(const Group& group) const {
    const auto named = builder_.names.find(group);
    return named == builder_.names.end() ? std::to_string(group.second)
                                         : quoted_for_message(named->second);
  }

  using Tags = std::map<std::array<std::int64_t, 3>, std::int64_t>;

  MeshBuilder& builder_;
  Tags tags_;
  const Tags::value_type* last_ = nullptr;
  /// For each group that is not an entity's first: that first one, and the place.
  std::map<Group, std::pair<std::int64_t, std::uint64_t>> further_groups_;
};

}  // namespace edgemetrics
