// The index tables that the loops read.
#pragma once

#include "kernels/common/items.hpp"
#include "kernels/common/kernel.hpp"
#include "scatter/strategy_plan.hpp"

namespace edgemetrics {

/// The connectivity of one loop for each shape of its items, with the edge numbers that it needs
/// built or borrowed.
class LoopTables {
 public:
  struct Table {
    Shape shape;
    std::size_t first_item;  // its number among the items of all shapes
    Connectivity connectivity;
  };

  LoopTables(Items items, const MeshView& mesh, const Topology& topology,
             const Resources& resources);
  LoopTables(const LoopTables&) = delete;
  LoopTables& operator=(const LoopTables&) = delete;

  /// No table is empty.
  const std::vector<Table>& tables() const { return tables_; }
  std::size_t bytes() const { return edge_numbers_.size_bytes(); }

 private:
  Array<Index> own_edge_numbers_;
  std::span<const Index> edge_numbers_;
  std::vector<Table> tables_;
};

}  // namespace edgemetrics
