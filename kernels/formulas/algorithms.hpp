#pragma once

#include "kernels/formulas/normals.hpp"
#include "kernels/formulas/residual.hpp"
#include "kernels/formulas/volumes.hpp"

namespace edgemetrics {

template <template <int> class Algorithm>
struct AlgorithmTag {
  template <int D>
  using In = Algorithm<D>;
};

/// Calls visit(AlgorithmTag) for every algorithm that a scatter strategy can run.
template <class Visit>
void for_each_algorithm(const Visit& visit) {
  visit(AlgorithmTag<TraditionalNormals>{});
  visit(AlgorithmTag<ProposedNormals>{});
  visit(AlgorithmTag<ReuseNormals>{});
  visit(AlgorithmTag<ElementVolumes>{});
  visit(AlgorithmTag<EdgeVolumes>{});
  visit(AlgorithmTag<UpwindResidual>{});
}

}  // namespace edgemetrics
