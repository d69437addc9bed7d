// The index tables that the loops read.
#pragma once

#include "kernels/formulas/literal.hpp"
#include "kernels/variant.hpp"
#include "scatter/strategy_plan.hpp"

namespace edgemetrics {

/// The cells, edges or faces that such a loop visits.
Blocks items_of(Items items, const MeshView& mesh, const Topology& topology);

/// The connectivity of one loop for each shape of its items, with the edge numbers that it needs
/// built or borrowed.
class LoopTables {
 public:
  struct Table {
    Shape shape;
    Connectivity connectivity;
  };

  LoopTables(Items items, const MeshView& mesh, const Topology& topology,
             const Resources& resources);
  LoopTables(const LoopTables&) = delete;
  LoopTables& operator=(const LoopTables&) = delete;

  /// None is empty.
  const std::vector<Table>& tables() const { return tables_; }
  /// The doubles in a point where the numbering is so scattered that prefetching pays; else 0.
  std::size_t prefetched_dimension() const { return prefetched_dimension_; }
  std::size_t bytes() const { return edge_numbers_.size_bytes(); }

 private:
  Array<Index> own_edge_numbers_;
  std::span<const Index> edge_numbers_;
  std::vector<Table> tables_;
  std::size_t prefetched_dimension_ = 0;
};

/// The index tables behind a LiteralMesh: the same ones that the tuned loops read.
class LiteralTables {
 public:
  LiteralTables(Items items, Items boundary_items, const MeshView& mesh, const Topology& topology,
                const Resources& resources);

  const LiteralMesh& mesh() const { return mesh_; }
  std::size_t bytes() const { return cells_.bytes() + faces_.bytes(); }

 private:
  LoopTables cells_;
  LoopTables faces_;
  std::vector<int> edge_corners_;
  LiteralMesh mesh_;
};

}  // namespace edgemetrics
