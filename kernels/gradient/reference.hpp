#pragma once

#include "kernels/common/euler_flow.hpp"
#include "kernels/common/metric_fields.hpp"
#include "kernels/common/reference/node_sums.hpp"

namespace edgemetrics {

/// The divergence theorem on each dual cell, in long double.
struct GradientReference : NodeSums {
  explicit GradientReference(const Problem& problem) : NodeSums(sum_over_faces(problem)) {}

 private:
  static NodeSums sum_over_faces(const Problem& problem) {
    const auto dimension = std::size_t(problem.mesh().dimension);
    const std::size_t variables = euler_variables(dimension);
    const double *const state = problem[input::state], *const volumes = problem[input::volumes];
    const auto add_face = [&](const EdgeAtNode& edge, double* row) {
      if (volumes[edge.node] == 0) return 0.0;
      long double size = 0;
      for (std::size_t i = 0; i < variables; ++i) {
        const long double own = state[edge.node * variables + i];
        const long double on_face = (own + state[edge.other * variables + i]) / 2;
        for (std::size_t axis = 0; axis < dimension; ++axis) {
          const long double term = (on_face - own) * edge.outward_normal[axis] / volumes[edge.node];
          row[i * dimension + axis] = double(row[i * dimension + axis] + term);
          size = std::max(size, std::abs(term));
        }
      }
      return double(size);
    };
    return {problem, variables * dimension, add_face};
  }
};

}  // namespace edgemetrics
