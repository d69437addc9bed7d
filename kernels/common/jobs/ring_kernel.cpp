#include "kernels/common/jobs/ring_kernel.hpp"

namespace edgemetrics {

RingKernel::RingKernel(const Setup& setup, bool volumes)
    : team_(setup.resources.threads),
      plan_(setup.mesh, setup.topology, build_upper_star(setup.mesh, setup.resources.builders),
            {setup.resources.threads, setup.resources.builders, volumes}) {}

PlanFacts RingKernel::facts() const {
  return {.threads = plan_.threads(),
          .bytes = plan_.bytes(),
          .barriers = plan_.barriers(),
          .imbalance = plan_.imbalance(),
          .ring = plan_.counts(),
          .idle_bytes = plan_.scratch_bytes()};
}

double ring_plan_bytes(const Variant& variant, const MeshSize& size, const PlanFacts* plan) {
  return plan != nullptr ? double(plan->bytes - plan->idle_bytes)
                         : variant.guess_memory(variant, size, 1).plan;
}

Variant ring_variant(Algorithm algorithm, decltype(Variant::make_kernel) make_kernel,
                     bool volumes) {
  algorithm.index_bytes = ring_plan_bytes;
  const auto guess_memory = [volumes](const Variant& /*variant*/, const MeshSize& size,
                                      int /*threads*/) {
    const RingMeshSize mesh{size.dimension, size.nodes, size.edges, size.other_cell_edges,
                            size.widest_edge};
    return KernelMemory{.plan = RingPlan::guess_bytes(mesh, volumes),
                        .while_planning = size.upper_star_bytes()};
  };
  return {.algorithm = std::move(algorithm),
          .strategy = "owner",
          .form = Form::rings,
          .make_kernel = std::move(make_kernel),
          .guess_memory = guess_memory,
          .meshes = {.highest_dimension = 4},
          .timed = Timed::by_default};
}

}  // namespace edgemetrics
