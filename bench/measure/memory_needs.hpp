// Every estimate of the memory that work on a mesh takes, made before it starts.
#pragma once

#include "bench/measure/benchmark.hpp"
#include "mesh_gen/grid.hpp"
#include "verify/verifier.hpp"

namespace edgemetrics {

/// What timing some benchmarks in one group takes, in bytes.
struct TimingMemory {
  double reference = 0;  // the mesh, its edges, and the values that results are checked against
  double plans = 0;      // with the teams' copies of the inputs
  double working = 0;    // the outputs and their check, or before them what planning takes
  /// Private copies and gather's store: a guess. Those plans count it exactly, and decline if it
  /// does not fit.
  double scratch = 0;

  double total() const { return reference + plans + working + scratch; }
};

struct MeshSize {
  int dimension;
  double nodes;
  double edges;
  double cells = 0;
  // Summed over the cells.
  double corners = 0;
  double cell_edges = 0;
  double other_cell_edges = 0;           // of those that are not simplices
  double widest_edge = max_index_count;  // the largest difference of an edge's node numbers
  bool is_local = false;                 // whether the numbering is known to keep neighbours near

  void add_cells(Shape shape, double count);

  /// In the generator's own order.
  static MeshSize of(const GridSpec& grid);
  /// The edges are estimated, unless they are given.
  static MeshSize of(const Mesh& mesh, std::size_t edges = 0);

  /// Once renumbered, an edge may join any two nodes.
  MeshSize in_order(const std::string& order) const;

  double mesh_bytes() const;
  /// Of a call: every input and index read once, and every result written once. Without its `plan`,
  /// the size of a ring kernel's is guessed.
  double compulsory_bytes(const Variant& variant, const PlanFacts* plan = nullptr) const;

  // Peak bytes, the mesh included.
  double to_convert() const;
  double to_compute() const;
  /// One variant at a time.
  double to_verify(const std::vector<const Variant*>& variants) const;
  /// The least that timing takes: one variant at a time, on one thread, beside its baselines.
  double to_time(const std::vector<const Variant*>& variants) const;
  /// `team_copies`: each thread count has its own inputs and outputs.
  TimingMemory to_time(const std::vector<Benchmark>& group, const Flows& flows,
                       bool team_copies) const;
};

}  // namespace edgemetrics
