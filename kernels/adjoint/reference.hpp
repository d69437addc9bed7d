// The adjoint's reference: differences of a weighted sum over explicit dual facets. That sum is a
// cubic in the coordinates, so five-point differences are exact at any step.
#pragma once

#include "kernels/common/problem.hpp"
#include "kernels/common/reference/check.hpp"

namespace edgemetrics {

class AdjointReference {
 public:
  /// Up to here every entry is differenced, and on a larger mesh those of a sample of the nodes.
  static constexpr std::size_t most_nodes_in_full = 400, sampled_nodes = 50;

  /// The weights are random. Those of the corners are in rows of mixed_face_width.
  Array<double> normal_weights, volume_weights, corner_weights;

  explicit AdjointReference(const Problem& problem);

  /// Compares entry by entry, and on a large mesh also along random directions that move every
  /// node.
  std::vector<Check> compare(const double* gradient, int threads) const;

 private:
  struct Slope {
    long double value = 0, size = 0;  // the second bounds its terms
  };

  std::size_t dimension_;
  std::vector<Index> nodes_;
  std::vector<Slope> entries_;  // for each axis of each listed node
  std::vector<Slope> along_directions_;
  std::size_t coordinate_count_;
};

}  // namespace edgemetrics
