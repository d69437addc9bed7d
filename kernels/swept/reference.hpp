// The reference for swept volumes, and the geometric conservation law. Each dual facet is built
// explicitly, in long double, at two Gauss points in time. No formula is shared with the kernels.
#pragma once

#include "kernels/common/problem.hpp"
#include "kernels/common/reference/check.hpp"

namespace edgemetrics {

/// Returns the points with each node moved at random, by up to a quarter of its shortest edge along
/// each axis.
Array<double> shaken_points(const MeshView& mesh, const Topology& topology, int threads);

/// Corners are those of the boundary's simplices and then of its quadrilaterals, without padding.
class SweptReference {
 public:
  /// The mesh is in 2D or 3D. The reference borrows `after`.
  SweptReference(const MeshView& mesh, const Topology& topology, std::span<const double> after,
                 int threads);
  /// Takes the step that is timed.
  explicit SweptReference(const Problem& problem);

  Check compare_edges(const double* swept) const;
  Check compare_corners(const double* swept) const;
  /// What each node gains against the change of its dual volume, relative to that volume.
  Check check_law(const double* per_edge, const double* per_corner) const;
  /// The same for the normal halfway through the step, times the mean displacement of the edge's
  /// ends. That is not exact, so this check should fail.
  Check check_law_of_short_cut() const;

 private:
  /// What bounds the rounding at a node: a box that holds its cells throughout the step.
  struct Bounds {
    double box = 0;    // its volume
    double swept = 0;  // by its sides, at the largest displacement in it
    double terms = 0;

    double tolerance() const;
  };

  template <int D>
  void integrate_dual_cells(const MeshView& steps);
  template <int D>
  void integrate_boundary(const MeshView& steps);
  void note(Check& check, std::size_t entry, double error, Index node) const;

  MeshView mesh_;
  const Topology& topology_;
  std::span<const double> after_;
  int threads_;
  Array<double> per_edge_, per_corner_;
  Array<Index> corner_nodes_;
  Array<double> volumes_before_, volumes_after_;
  std::vector<Bounds> bounds_;
};

}  // namespace edgemetrics
