#pragma once

#include "kernels/common/quantity.hpp"

namespace edgemetrics {

/// The Jacobians of the first-order Roe residual, row by row: the Euler equations' own entry by
/// entry, and Roe's matrix wave by wave. It shares no code with the kernel.
struct JacobianReference {
  /// An array of blocks has this many more floats after it, so that a sweep can read a column as a
  /// whole register.
  static constexpr std::size_t padding = 8;

  std::size_t variables;
  Adjacency neighbours;
  Array<double> diagonal;
  Array<float> blocks;
  Array<double> sizes;   // for each block, a bound on its terms
  Array<double> speeds;  // for each node, its faces' areas times their fastest waves

  /// Every entry is multiplied by `scale`.
  explicit JacobianReference(const Problem& problem, double scale = 1);

  /// Its blocks and their pattern have the names of a sweep's inputs, which borrow them.
  static MemoryParts memory(const MeshSize& size);

  std::vector<Check> compare(const double* given_diagonal, const float* given_blocks,
                             int threads) const;
};

}  // namespace edgemetrics
