#pragma once

#include "kernels/common/problem.hpp"
#include "kernels/common/reference/check.hpp"
#include "kernels/common/reference/tolerances.hpp"

namespace edgemetrics {

/// The normals and volumes of explicit dual cells. They are the reference for the metrics, and the
/// input of every loop that reads them.
class ExactMetrics {
 public:
  /// Past `most_facets` dual facets (9 million tetrahedra), `reuse` and `element` stand in for the
  /// dual cells, once they have matched them on a sample of the nodes.
  explicit ExactMetrics(const Problem& problem, double most_facets = 2.2e8);

  Tolerances tolerances;
  Array<double> normals;
  Array<double> volumes;
  /// One node in this many had its dual cell built.
  std::size_t sample_interval = 1;

 private:
  void build_every_dual_cell(const Problem& problem);
  void adopt_sampled_variants(const Problem& problem);
};

/// Both ends' boxes hold all the cells of an edge, so the tighter bound serves. `lower` is that of
/// its first node.
template <int D, class Expected>
void note_normal(Check& check, const Tolerances& tolerances, const Topology& topology,
                 std::size_t edge, const Tolerances::Area& lower, const double* normals,
                 const Expected* expected, bool forms_centroids) {
  if (std::equal(expected, expected + D, normals + edge * D)) return;
  const auto higher = tolerances.area<D>(topology.edges[2 * edge + 1], forms_centroids);
  for (int axis = 0; axis < D; ++axis) {
    check.note(edge, double(normals[edge * D + axis] - expected[axis]),
               std::min(lower.tolerance[axis], higher.tolerance[axis]),
               std::min(lower.scale, higher.scale));
  }
}

}  // namespace edgemetrics
