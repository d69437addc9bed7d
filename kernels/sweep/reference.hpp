#pragma once

#include "kernels/jacobian/reference.hpp"

namespace edgemetrics {

/// Block-sparse rows of float, with each block column by column.
struct SystemView {
  std::span<const std::size_t> first_block;  // of each row, and then their number
  std::span<const Index> columns;
  std::span<const float> blocks, inverse_diagonal, right_side, guess;
};

/// The matrix of the Jacobians with a pseudo-time step, a right side, and as a guess one Jacobi
/// step. It shares no code with the kernel.
class SweepReference {
 public:
  explicit SweepReference(const Problem& problem);

  SystemView system() const;

  /// Compares with a serial sweep in double, in the same order.
  Check compare(const float* solution, std::span<const Index> order, int threads) const;
  /// Returns the norm of the residual of the solution, over that of the guess.
  double residual_reduction(const float* solution, int threads) const;

 private:
  using Row = std::array<double, 5>;

  /// The right side, less the off-diagonal blocks times `x`.
  template <class T>
  Row off_diagonal_residual(std::size_t node, const T* x) const;
  Row solved(std::size_t node, const Row& residual) const;
  double shift_at(std::size_t node) const;
  double residual_norm(const float* x, int threads) const;

  std::unique_ptr<const JacobianReference> rescaled_;  // null unless the mesh's units need it
  const JacobianReference& jacobians_;
  std::size_t variables_, nodes_;
  Array<float> inverse_diagonal_, right_side_, guess_;
  double first_residual_ = 0;  // the norm for the guess
};

}  // namespace edgemetrics
