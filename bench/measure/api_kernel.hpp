// metrics/fused/owner as a solver calls it: through the C interface. Its set-up starts from cells.
#pragma once

#include "edgemetrics/edgemetrics.h"
#include "kernels/results.hpp"

namespace edgemetrics {

/// c-api takes the library's edge order. c-api-cell-edges passes edges in the order and direction
/// in which a loop over cells meets them, as many solvers have them. c-api-random-edges shuffles.
const std::vector<std::string>& api_routes();

/// The caller's list for a route; empty for c-api.
Array<Index> edges_for_route(const std::string& route, const MeshView& mesh,
                             const Topology& topology, int threads);

class ApiKernel final : public Kernel {
 public:
  ApiKernel(const MeshView& mesh, const Array<Index>& edges, int threads);

  void apply(const Inputs<>& in, const Outputs<>& out) const override;
  PlanFacts facts() const override;

 private:
  std::unique_ptr<edgemetrics_plan, void (*)(edgemetrics_plan*)> plan_{nullptr,
                                                                       edgemetrics_destroy};
  int threads_;
};

/// Brings normals in a caller's order and direction back to the topology's, for checking.
void restore_topology_order(Array<double>& normals, const Array<Index>& edges,
                            const Topology& topology);

}  // namespace edgemetrics
