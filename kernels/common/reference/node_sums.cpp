#include "kernels/common/reference/node_sums.hpp"

#include "kernels/common/metric_fields.hpp"
#include "kernels/common/reference/edge_ends.hpp"
#include "kernels/common/reference/tolerances.hpp"

namespace edgemetrics {

NodeSums::NodeSums(const Problem& problem, std::size_t width,
                   const std::function<double(const EdgeAtNode&, double*)>& add)
    : width_(width) {
  const std::size_t nodes = problem.mesh().node_count();
  const auto dimension = std::size_t(problem.mesh().dimension);
  const double* const normals = problem[input::normals];
  values_ = filled_array(nodes * width, 0.0, problem.threads());
  sizes_ = filled_array(nodes, 0.0, problem.threads());
  terms_ = filled_array<Index>(nodes, 0, problem.threads());
  EdgeEnds(problem.topology().edges, problem.threads())
      .for_each({0, nodes}, [&](std::size_t node, std::size_t other, std::size_t edge) {
        EdgeAtNode seen{node, other, {}};
        for (std::size_t axis = 0; axis < dimension; ++axis)
          seen.outward_normal[axis] = (node < other ? 1 : -1) * normals[edge * dimension + axis];
        sizes_[node] += add(seen, &values_[node * width]);
        ++terms_[node];
      });
}

Check NodeSums::compare(const std::string& name, const double* rows, int threads) const {
  constexpr double roundings_in_a_term = 8;
  return check_entries({name}, sizes_.size(), threads, [&](std::size_t node, Check& check) {
    const double tolerance = Tolerances::unit * (roundings_in_a_term + terms_[node]) * sizes_[node];
    for (std::size_t i = node * width_; i < (node + 1) * width_; ++i)
      check.note(node, rows[i] - values_[i], tolerance, sizes_[node]);
  });
}

}  // namespace edgemetrics
