#pragma once

#include "kernels/common/euler_flow.hpp"
#include "kernels/common/problem.hpp"
#include "kernels/common/reference/check.hpp"
#include "kernels/common/reference/edge_ends.hpp"

namespace edgemetrics {

/// Each node looks at its neighbours. Bounds are exact, so there is no tolerance.
class BoundsReference {
 public:
  explicit BoundsReference(const Problem& problem)
      : variables_(euler_variables(problem.mesh().dimension)) {
    const std::size_t nodes = problem.mesh().node_count();
    const std::span state(problem[input::state], nodes * variables_);
    least_ = most_ = spread_copy(state, problem.threads());
    EdgeEnds(problem.topology().edges, problem.threads())
        .for_each({0, nodes}, [&](std::size_t node, std::size_t other, std::size_t /*edge*/) {
          for (std::size_t i = 0; i < variables_; ++i) {
            const std::size_t entry = node * variables_ + i;
            least_[entry] = std::fmin(least_[entry], state[other * variables_ + i]);
            most_[entry] = std::fmax(most_[entry], state[other * variables_ + i]);
          }
        });
  }

  Check compare(const double* least, const double* most, int threads) const {
    return check_entries({"bounds"}, least_.size(), threads, [&](std::size_t i, Check& check) {
      check.note(i / variables_, least[i] - least_[i], 0, 1);
      check.note(i / variables_, most[i] - most_[i], 0, 1);
    });
  }

 private:
  std::size_t variables_;
  Array<double> least_, most_;
};

}  // namespace edgemetrics
