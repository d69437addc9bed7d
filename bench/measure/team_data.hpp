#pragma once

#include <map>

#include "bench/measure/workload.hpp"
#include "verify/verifier.hpp"

namespace edgemetrics {

/// What the variants of one team share: their inputs, the edges of each cell, and their outputs.
class TeamData {
 public:
  /// Borrows the inputs, which serves every team of a machine with one memory node.
  TeamData(const Workload& workload, const Verifier& verifier);
  /// Copies them, so that each page lies near the thread of this team that reads it. The team must
  /// be pinned.
  TeamData(const Workload& workload, const Verifier& verifier, int threads);
  TeamData(const TeamData&) = delete;
  TeamData& operator=(const TeamData&) = delete;

  const MeshView& mesh() const { return mesh_; }
  const Topology& topology() const { return *topology_; }
  const Inputs<>& inputs() const { return inputs_; }
  Results& results() { return results_; }

  /// Builds the table if need be. It belongs to the set-up of every plan that borrows it, so this
  /// returns what building it takes with this many threads.
  double provide_cell_edges(int threads);
  std::span<const Index> cell_edges() const { return cell_edges_; }

 private:
  Mesh own_mesh_;
  Topology own_topology_;
  std::vector<Array<double>> own_inputs_;
  std::vector<Array<float>> own_system_;

  MeshView mesh_;
  const Topology* topology_;
  Inputs<> inputs_;
  Array<Index> cell_edges_;
  std::map<int, double> cell_edges_seconds_;
  Results results_;
};

}  // namespace edgemetrics
