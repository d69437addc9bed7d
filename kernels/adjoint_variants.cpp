// The adjoint of the metrics. Both formulas get the same tables and the same loop.
#include "kernels/adjoint/job.hpp"
#include "kernels/formulas/traditional_adjoint.hpp"
#include "kernels/variant.hpp"

namespace edgemetrics {
namespace {

class AdjointKernel final : public Kernel {
 public:
  AdjointKernel(const Variant& variant, const MeshView& mesh, const Topology& topology,
                const Resources& resources)
      : traditional_(variant.conventional),
        threads_(resources.threads),
        plan_(mesh, mesh.node_count(), topology.edges,
              {mesh.dimension,
               rows_of(topology.boundary, mesh.dimension, mixed_face_width(mesh.dimension)),
               mixed_face_width(mesh.dimension)},
              {resources.threads, resources.builders}) {}

  void apply(const Inputs<>& in, const Outputs<>& out) const override {
    const AdjointWeights weights{in.weights.normals, in.weights.volumes, in.weights.corners};
    traditional_ ? plan_.apply_with<TraditionalAdjoint>(in.points, weights, out.gradients, threads_)
                 : plan_.apply(in.points, weights, out.gradients, threads_);
  }

  PlanFacts facts() const override {
    const ScatterFacts facts = plan_.facts();
    return {threads_, facts.bytes, 0, threads_ > 1 ? facts.barriers : 0, facts.imbalance};
  }

 private:
  bool traditional_;
  int threads_;
  AdjointPlan plan_;
};

}  // namespace

std::vector<Variant> adjoint_variants() {
  std::vector<Variant> variants;
  for (const bool traditional : {true, false}) {
    Variant variant{"adjoint",
                    traditional ? "traditional" : "proposed",
                    "",
                    prepare_way<AdjointKernel>,
                    Form::strategy,
                    Items::cell_to_nodes,
                    traditional};
    variant.on_request = true;
    for (const Strategy strategy : {Strategy::serial, Strategy::owner})
      variants.push_back(variant.under(strategy));
  }
  return variants;
}

}  // namespace edgemetrics
