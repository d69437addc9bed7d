// Notices a Gmsh file that holds only some partitions of a mesh.
#pragma once

#include <set>

#include "mesh_io/mesh_builder.hpp"

namespace edgemetrics {

class GmshPartitions {
 public:
  // Format 4 lists partitions with the entities.
  void declare(std::int64_t count, std::uint64_t place) {
    declared_ = count;
    place_ = place;
  }
  void add_ghost_entity(std::int64_t entity) { ghost_entities_.insert(entity); }
  void add_owner(int dimension, std::int64_t partition) {
    by_dimension_.at(dimension).owners.insert(partition);
  }
  void add_block(int dimension, std::int64_t entity, std::size_t elements) {
    if (ghost_entities_.contains(entity)) by_dimension_.at(dimension).ghosts += elements;
  }

  /// Format 2 lists them with each element: its own, and negated, those in which it is a ghost.
  void add_tagged(int dimension, std::span<const std::int64_t> partitions, std::uint64_t place) {
    Cells& cells = by_dimension_.at(dimension);
    if (cells.tagged++ == 0) place_ = place;
    for (const std::int64_t partition : partitions) ++cells.mentions[partition];
  }

  void note_if_partial(MeshBuilder& builder) const {
    const Cells& cells = by_dimension_.at(builder.cell_dimension());
    std::size_t present = cells.owners.size(), ghosts = cells.ghosts;
    bool partial = present > 0 && std::ssize(cells.owners) < declared_;
    for (const auto& [partition, own] : cells.mentions) {
      if (partition <= 0) continue;
      const auto as_ghost = cells.mentions.find(-partition);
      const std::size_t others = as_ghost == cells.mentions.end() ? 0 : as_ghost->second;
      if (own + others != cells.tagged) continue;
      partial = true;
      present = 1;
      ghosts = others;
    }
    if (!partial) return;
    builder.note_at(
        place_, fmt::format("the file holds {} of a larger mesh, with {} ghost cells, which are "
                            "kept. Its cut counts as boundary",
                            present == 1 ? "one partition" : fmt::format("{} partitions", present),
                            ghosts));
  }

 private:
  struct Cells {
    std::set<std::int64_t> owners;
    std::size_t ghosts = 0;
    std::size_t tagged = 0;
    std::map<std::int64_t, std::size_t> mentions;
  };

  std::int64_t declared_ = 0;
  std::uint64_t place_ = 0;
  std::set<std::int64_t> ghost_entities_;
  std::array<Cells, 4> by_dimension_;
};

}  // namespace edgemetrics
