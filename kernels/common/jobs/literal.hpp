// The paper's algorithms as it writes them, for triangles and tetrahedra: scalar, with a run-time
// loop over a cell's edges, so that nothing is shared between edges and each operation of Tables 1
// and 2 is executed. They exist to explain Table 3. Do not tune them.
//
// With a Caller (base/instruction_set.hpp), a loop takes each area vector or volume from a function
// that is not inlined, as a solver written with subroutines would.
#pragma once

#include <type_traits>

#include "base/instruction_set.hpp"
#include "kernels/common/jobs/loop_tables.hpp"
#include "kernels/common/variant.hpp"

namespace edgemetrics {

struct LiteralMesh {
  std::size_t node_count, edge_count, cell_count, face_count;
  const Index* edges;
  const Index* cells;
  const Index* cell_edges;
  const Index* faces;
  const Index* face_edges;
  int edges_per_cell;
  /// Each edge of a cell has the D + 1 corners: the edge's two ends first, in an even permutation.
  const int* edge_corners;
};

/// The index tables behind a LiteralMesh: the same ones that the tuned loops read.
class LiteralTables {
 public:
  LiteralTables(Items items, Items boundary_items, const MeshView& mesh, const Topology& topology,
                const Resources& resources);

  const LiteralMesh& mesh() const { return mesh_; }
  const Connectivity& cells() const { return cells_.tables().front().connectivity; }
  std::size_t bytes() const { return cells_.bytes() + faces_.bytes(); }

 private:
  LoopTables cells_;
  LoopTables faces_;
  std::vector<int> edge_corners_;
  LiteralMesh mesh_;
};

/// This takes the place of a Caller, and then the formulas stand in the loop.
struct Inlined {};

template <class Caller, auto function, class... Arguments>
auto literal_call(Arguments... arguments) {
  if constexpr (std::is_same_v<Caller, Inlined>) {
    return function(arguments...);
  } else {
    return Caller::template call<function>(arguments...);
  }
}

/// Loop::run<D, Caller>(mesh, arrays) is the loop.
template <class Loop, bool Called>
class LiteralKernel final : public Kernel {
 public:
  explicit LiteralKernel(const Setup& setup)
      : dimension_(setup.mesh.dimension),
        tables_(setup.variant.algorithm.items, setup.variant.algorithm.boundary_items, setup.mesh,
                setup.topology, setup.resources) {}

  void apply(const Arrays& arrays) const override {
    dimension_ == 2 ? apply_in<2>(arrays) : apply_in<3>(arrays);
  }

  PlanFacts facts() const override { return {.bytes = tables_.bytes()}; }

 private:
  template <int D>
  void apply_in(const Arrays& arrays) const {
    with_best_set([&]<class Set>(Set /*set*/) {
      using Caller = std::conditional_t<Called, Set, Inlined>;
      Set::run([&] { Loop::template run<D, Caller>(tables_.mesh(), arrays); });
    });
  }

  int dimension_;
  LiteralTables tables_;
};

/// Call this only in a file named literal.cpp, which EDGEMETRICS_LITERAL_FLAGS reaches.
template <class Loop, Form Style>
Variant literal_variant(const Algorithm& algorithm) {
  return {.algorithm = algorithm,
          .strategy = name_of(Style),
          .form = Style,
          .make_kernel = make_kernel<LiteralKernel<Loop, Style == Form::called>>,
          .meshes = {.simplices_only = true},
          .timed = Timed::by_default,
          .threaded = false,
          .simd = false};
}

}  // namespace edgemetrics
