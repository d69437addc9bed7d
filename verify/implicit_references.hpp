// The references for an implicit iteration. They share no code with the kernels.
#pragma once

#include "kernels/formulas/fields.hpp"
#include "mesh/topology.hpp"
#include "verify/check.hpp"

namespace edgemetrics {

/// The Jacobians of the first-order Roe residual, row by row: the Euler equations' own entry by
/// entry, and Roe's matrix wave by wave.
struct JacobianReference {
  std::size_t variables;
  Adjacency neighbours;
  Array<double> diagonal;
  Array<float> blocks;   // with SystemView's padding
  Array<double> sizes;   // for each block, a bound on its terms
  Array<double> speeds;  // for each node, its faces' areas times their fastest waves

  /// Times `scale`.
  JacobianReference(const MeshView& mesh, const Topology& topology, const Inputs<>& in, int threads,
                    double scale = 1);

  std::vector<Check> compare(const double* given_diagonal, const float* given_blocks,
                             int threads) const;
};

/// That matrix with a pseudo-time step, a right side, and as a guess one Jacobi step.
class SweepReference {
 public:
  /// Borrows the Jacobians.
  SweepReference(const JacobianReference& jacobians, const double* state, int threads);

  SystemView system() const;

  /// With a serial sweep in double, in the same order.
  Check compare(const float* solution, std::span<const Index> order, int threads) const;
  /// The norm of the residual of the solution, over that of the guess.
  double residual_reduction(const float* solution, int threads) const;

 private:
  using Row = std::array<double, 5>;

  /// The right side, less the off-diagonal blocks times `x`.
  template <class T>
  Row off_diagonal_residual(std::size_t node, const T* x) const;
  Row solved(std::size_t node, const Row& residual) const;
  double shift_at(std::size_t node) const;
  double residual_norm(const float* x, int threads) const;

  const JacobianReference& jacobians_;
  std::size_t variables_, nodes_;
  Array<float> inverse_diagonal_, right_side_, guess_;
};

}  // namespace edgemetrics
