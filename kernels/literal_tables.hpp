#pragma once

#include "kernels/formulas/literal.hpp"
#include "kernels/loop_tables.hpp"

namespace edgemetrics {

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
