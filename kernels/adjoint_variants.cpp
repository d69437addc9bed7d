// The adjoint of the metrics. Both algorithms get the same loop.
#include "kernels/adjoint/job.hpp"
#include "kernels/formulas/traditional_adjoint.hpp"
#include "kernels/variant.hpp"

namespace edgemetrics {
namespace {

constexpr AdjointPlan::CellLoop traditional_cells =
    run_by_shape<TraditionalAdjoint, Shape::triangle, Shape::quad, Shape::tetrahedron,
                 Shape::pyramid, Shape::prism, Shape::hexahedron>;

class AdjointKernel final : public Kernel {
 public:
  AdjointKernel(const Variant& variant, const MeshView& mesh, const Topology& topology,
                const Resources& resources)
      : threads_(resources.threads),
        plan_(mesh, mesh.node_count(), topology.edges,
              {mesh.dimension,
               rows_of(topology.boundary, mesh.dimension, mixed_face_width(mesh.dimension)),
               mixed_face_width(mesh.dimension)},
              {resources.threads, resources.builders},
              variant.conventional ? traditional_cells : nullptr) {}

  void apply(const Inputs<>& in, const Outputs<>& out) const override {
    plan_.apply(in.points, {in.weights.normals, in.weights.volumes, in.weights.corners},
                out.gradients, threads_);
  }

  PlanFacts facts() const override {
    const ScatterFacts facts = plan_.facts();
    return {threads_,        facts.bytes,  0, threads_ > 1 ? facts.barriers : 0,
            facts.imbalance, ring_counts()};
  }

 private:
  /// The polygons, their nodes and the gaps.
  RingCounts ring_counts() const {
    RingCounts counts;
    if (const AdjointItems* gaps = plan_.first_list(AdjointItems::Kind::gaps))
      counts.closing_terms = double(gaps->size());
    if (const AdjointItems* rings = plan_.first_list(AdjointItems::Kind::rings)) {
      counts.leads = double(rings->size());
      for (std::size_t first = 0; first < rings->nodes.size(); first += rings->corners())
        RingAdjoint::with_length(&rings->nodes[first],
                                 [&](int length) { counts.simplex_terms += length; });
    }
    return counts;
  }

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
