// The gradient of a weighted sum of the metrics, by a loop over cells and one over boundary faces.
// formulas.hpp has what each gives, and job.hpp runs that under a strategy.
#pragma once

#include <memory>

#include "mesh/boundary.hpp"
#include "scatter/strategy_plan.hpp"

namespace edgemetrics {

/// Each may be null.
struct AdjointWeights {
  const double *normals = nullptr, *volumes = nullptr, *corners = nullptr;
};

class AdjointPlan {
 public:
  /// The cells or the boundary faces of one shape.
  struct Items {
    static constexpr Index reversed = Index{1} << 31;

    Shape shape;
    bool are_faces;
    Array<Index> nodes;
    /// The row of weights for each edge of a cell, or each corner of a face. An edge that runs
    /// against the cell's has the bit `reversed`.
    Array<Index> weights;
    Connectivity table{};
    std::unique_ptr<StrategyPlan> owner{};  // null for one thread
  };

  /// In 2D or 3D. `mesh` needs no coordinates, and its cells are wound the positive way. `edges`
  /// are in the order and direction of the normals. All nodes count from faces.base.
  AdjointPlan(const MeshView& mesh, std::size_t node_count, std::span<const Index> edges,
              const FaceRows& faces, Team team);

  /// Overwrites the gradient, with the same bits under any team. With more than one thread, it
  /// serves one call at a time.
  void apply(const double* points, const AdjointWeights& weights, double* gradient,
             int threads) const;
  /// The same with another formula for the cells.
  template <template <Shape> class CellFormula>
  void apply_with(const double* points, const AdjointWeights& weights, double* gradient,
                  int threads) const;

  ScatterFacts facts() const;

 private:
  int dimension_;
  std::size_t node_count_;
  std::vector<Items> lists_;
};

}  // namespace edgemetrics
