#pragma once

#include <map>

#include "kernels/common/evaluation.hpp"

namespace edgemetrics {

/// What the variants of one team share: their inputs, the edges of each cell, and their outputs.
class TeamData {
 public:
  /// Borrows the mesh and the inputs, which serves every team of a machine with one memory node.
  explicit TeamData(const Problem& problem);
  /// Copies them, so that each page lies near the thread of this team that reads it.
  TeamData(const Problem& problem, const Mesh& mesh, int threads);
  TeamData(const TeamData&) = delete;
  TeamData& operator=(const TeamData&) = delete;

  const MeshView& mesh() const { return mesh_; }
  const Topology& topology() const { return *topology_; }
  Arrays& arrays() { return arrays_; }

  /// Adds the inputs that are not here yet. A team that copies them must be pinned.
  void provide(const std::vector<const Field*>& inputs);

  /// Builds the table if need be. It belongs to the set-up of every plan that borrows it, so this
  /// returns what building it takes with this many threads.
  double provide_cell_edges(int threads);
  std::span<const Index> cell_edges() const { return cell_edges_; }

 private:
  const Problem& problem_;
  int copying_threads_ = 0;  // 0 for a team that borrows
  Mesh own_mesh_;
  Topology own_topology_;

  MeshView mesh_;
  const Topology* topology_;
  Arrays arrays_;
  Array<Index> cell_edges_;
  std::map<int, double> cell_edges_seconds_;
};

}  // namespace edgemetrics
