// Notices a Gmsh file that holds only some partitions of a mesh, and knows its ghost cells.
#pragma once

#include <set>

#include "mesh_io/mesh_builder.hpp"

namespace edgemetrics {

class GmshPartitions {
 public:
  // Format 4 lists partitions with the entities. A file of one partition may list those of all.
  void declare(std::int64_t count, std::uint64_t place) {
    declared_ = count;
    place_ = place;
  }
  void add_ghost_entity(std::int64_t entity) { ghost_entities_.insert(entity); }
  void add_owner(int dimension, std::int64_t entity, std::int64_t partition) {
    owners_[{dimension, entity}] = partition;
  }
  /// A ghost entity has the dimension of the cells, and a curve may have the same number.
  bool holds_ghosts(int dimension, std::int64_t entity) const {
    return ghost_entities_.contains(entity) && !owners_.contains({dimension, entity});
  }
  void add_block(int dimension, std::int64_t entity, std::size_t elements) {
    Cells& cells = by_dimension_.at(dimension);
    if (holds_ghosts(dimension, entity)) cells.ghosts += elements;
    const auto owner = owners_.find({dimension, entity});
    if (elements > 0 && owner != owners_.end()) cells.owners.insert(owner->second);
  }

  /// Format 2 lists the partition with each element. Gmsh writes no ghost cells into such a file.
  void add_tagged(int dimension, std::int64_t partition, std::uint64_t place) {
    Cells& cells = by_dimension_.at(dimension);
    if (cells.owners.empty()) place_ = place;
    cells.owners.insert(partition);
  }

  void describe(MeshBuilder& builder) const {
    const Cells& cells = by_dimension_.at(builder.cell_dimension());
    const auto present = std::ssize(cells.owners);
    if (present == 0) return;
    builder.extras.lose("its partitions");
    if (declared_ ? present >= *declared_ : present > 1) return;
    builder.note_at(
        place_,
        fmt::format("the file holds {} of a larger mesh{}. Its cut counts as boundary",
                    present == 1 ? "one partition" : fmt::format("{} partitions", present),
                    cells.ghosts == 0
                        ? ""
                        : fmt::format(" and {} ghost cells, which are left out", cells.ghosts)));
  }

 private:
  struct Cells {
    std::set<std::int64_t> owners;
    std::size_t ghosts = 0;
  };

  std::optional<std::int64_t> declared_;
  std::uint64_t place_ = 0;
  std::set<std::int64_t> ghost_entities_;
  std::map<std::pair<int, std::int64_t>, std::int64_t> owners_;  // by dimension and entity
  std::array<Cells, 4> by_dimension_;
};

}  // namespace edgemetrics
