// Swept volumes: the cell loop under every strategy, and the library's kernel.
#include "kernels/formulas/swept.hpp"
#include "kernels/scatter_kernel.hpp"
#include "mesh/boundary.hpp"

namespace edgemetrics {
namespace {

/// Every variant takes the boundary's corners in the same way, after its edges.
class WithCorners final : public Kernel {
 public:
  WithCorners(std::unique_ptr<Kernel> edges, int dimension, const Faces& boundary, int threads)
      : edges_(std::move(edges)),
        dimension_(dimension),
        boundary_(boundary),
        team_(edges_->facts().threads > 1 ? threads : 1) {}

  void apply(const Inputs<>& in, const Outputs<>& out) const override {
    edges_->apply(in, out);
    double* corners = out.swept_corners;
    for (const Block& faces : boundary_.blocks(dimension_)) {
      compute_swept_corners(in.points, in.moved_points,
                            {dimension_, faces.nodes, corners_of(faces.shape)}, corners, team_);
      corners += faces.nodes.size();
    }
  }

  PlanFacts facts() const override {
    PlanFacts facts = edges_->facts();
    const Blocks faces = boundary_.blocks(dimension_);
    if (team_ > 1) facts.barriers += std::size_t(faces.end() - faces.begin());
    return facts;
  }

 private:
  std::unique_ptr<Kernel> edges_;
  int dimension_;
  const Faces& boundary_;
  int team_;
};

std::unique_ptr<Kernel> prepare_swept(const Variant& variant, const MeshView& mesh,
                                      const Topology& topology, const Resources& resources) {
  std::unique_ptr<Kernel> edges;
  if (variant.uses_rings()) {
    edges = prepare_ring(variant, mesh, topology, resources);
  } else if (mesh.dimension == 2) {
    edges = std::make_unique<ScatterKernel<TraditionalSwept<2>>>(*variant.scattered_by, mesh,
                                                                 topology, resources);
  } else {
    edges = std::make_unique<ScatterKernel<TraditionalSwept<3>>>(*variant.scattered_by, mesh,
                                                                 topology, resources);
  }
  return std::make_unique<WithCorners>(std::move(edges), mesh.dimension, topology.boundary,
                                       resources.threads);
}

}  // namespace

std::vector<Variant> swept_variants() {
  std::vector<Variant> variants;
  for (const Strategy strategy : scatter::strategies) {
    if (!chooses_another(strategy))
      variants.push_back(variant_of<TraditionalSwept<2>>("", prepare_swept).under(strategy));
  }
  variants.push_back({"swept", "ring", "owner", prepare_swept, Form::rings});
  for (Variant& variant : variants) variant.on_request = true;
  return variants;
}

}  // namespace edgemetrics
