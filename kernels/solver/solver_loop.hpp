#pragma once

#include "edgemetrics/detail/scatter_job.hpp"

namespace edgemetrics {

/// The edge loops of a solver for the Euler equations. None has a boundary pass.
enum class SolverLoop {
  roe,              // the residual: for each node, the sum of its outgoing fluxes
  green_gauss,      // the gradient of each variable
  neighbour_bounds  // each variable's least over a node and its neighbours, and after all those,
                    // its most
};

constexpr std::size_t euler_variables(int dimension) { return std::size_t(dimension) + 2; }

/// The results per node, and the values that an edge yields.
constexpr scatter::detail::Widths widths_of(SolverLoop loop, int dimension) {
  const std::size_t variables = euler_variables(dimension);
  if (loop == SolverLoop::roe) return {variables, variables};
  const std::size_t results =
      variables * std::size_t(loop == SolverLoop::green_gauss ? dimension : 2);
  return {results, 2 * results};
}

}  // namespace edgemetrics
