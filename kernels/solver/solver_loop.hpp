#pragma once

#include "edgemetrics/detail/scatter_job.hpp"

namespace edgemetrics {

/// The loops of an implicit solver for the Euler equations. None has a boundary pass.
enum class SolverLoop {
  roe,               // the residual: for each node, the sum of its outgoing fluxes
  green_gauss,       // the gradient of each variable
  neighbour_bounds,  // each variable's least over a node and its neighbours, and after all those,
                     // its most
  first_order_roe,   // the residual without reconstruction; in 3D
  jacobians,  // of that residual: the diagonal blocks, and the others as block-sparse rows of float
  gauss_seidel  // one sweep over the nodes, with that matrix
};

constexpr std::size_t euler_variables(int dimension) { return std::size_t(dimension) + 2; }
constexpr std::size_t block_entries(int dimension) {
  return euler_variables(dimension) * euler_variables(dimension);
}

/// The doubles of result per node, and those that an edge adds to them.
constexpr scatter::detail::Widths widths_of(SolverLoop loop, int dimension) {
  const std::size_t variables = euler_variables(dimension);
  if (loop == SolverLoop::gauss_seidel) return {};
  if (loop == SolverLoop::roe || loop == SolverLoop::first_order_roe) return {variables, variables};
  const std::size_t results =
      loop == SolverLoop::jacobians
          ? block_entries(dimension)
          : variables * std::size_t(loop == SolverLoop::green_gauss ? dimension : 2);
  return {results, 2 * results};
}

/// Its floats of result.
constexpr std::size_t floats_of(SolverLoop loop, int dimension, std::size_t nodes,
                                std::size_t edges) {
  if (loop == SolverLoop::jacobians) return 2 * edges * block_entries(dimension);
  return loop == SolverLoop::gauss_seidel ? nodes * euler_variables(dimension) : 0;
}

}  // namespace edgemetrics
