// The gradient of a weighted sum of the metrics. items.hpp lists what the loops run over,
// formulas.hpp has what each item gives, and job.hpp runs that under a strategy.
#pragma once

#include <memory>

#include "adjoint/items.hpp"
#include "scatter/owner.hpp"

namespace edgemetrics {

/// Each may be null.
struct AdjointWeights {
  const double *normals = nullptr, *volumes = nullptr, *corners = nullptr;
};

/// One list's part in a call.
struct AdjointPass {
  const AdjointItems& items;
  const double* points;
  const AdjointWeights& weights;
  double* gradient;
  Callback<const ItemJob&> run;
};

class AdjointPlan {
 public:
  using CellLoop = void (*)(const AdjointPass&);

  /// The mesh is in 2D or 3D. `mesh` needs no coordinates, and its cells are wound the positive
  /// way. `edges` are in the order and direction of the normals. All nodes count from faces.base. A
  /// baseline brings its own loop, for cells of every shape.
  ///
  /// For a scattered numbering, pass a local `order` of the nodes. The loops then run on copies of
  /// the nodes' arrays in that order, which gains 5 times on tetrahedra as Gmsh numbers them.
  AdjointPlan(const MeshView& mesh, std::size_t node_count, std::span<const Index> edges,
              const FaceRows& faces, std::span<const Index> order, Team team,
              CellLoop baseline = nullptr);

  /// Whether calls on this many threads may run at once. If not, they must take turns.
  bool allows_concurrent_calls(int threads) const { return threads == 1 && order_.empty(); }

  /// Overwrites the gradient, with the same bits under any team.
  void apply(const double* points, const AdjointWeights& weights, double* gradient,
             int threads) const;

  ScatterFacts facts() const;
  /// Returns null if there are none.
  const AdjointItems* first_list(AdjointItems::Kind kind) const;

 private:
  struct Loop {
    AdjointItems items;
    Connectivity table{};
    std::unique_ptr<Owner> owner{};  // null for one thread
  };

  void list_loops(const MeshView& mesh, std::span<const Index> edges, const FaceRows& faces,
                  Team team);
  void run_loops(const double* points, const AdjointWeights& weights, double* gradient,
                 int threads) const;
  void run(const AdjointPass& pass) const;

  std::size_t node_count_, dimension_;
  CellLoop baseline_;
  std::vector<Loop> loops_;
  // These are empty unless the loops have an order of their own.
  Array<Index> order_, new_numbers_;
  mutable Array<double> points_, volume_weights_, gradient_;
};

}  // namespace edgemetrics
