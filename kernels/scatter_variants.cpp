// Every algorithm under every strategy.
#include "kernels/formulas/algorithms.hpp"
#include "kernels/scatter_kernel.hpp"

namespace edgemetrics {
namespace {

template <class Tag>
std::unique_ptr<Kernel> prepare_scatter(const Variant& variant, const MeshView& mesh,
                                        const Topology& topology, const Resources& resources) {
  return with_dimension(mesh.dimension, [&](auto dimension) -> std::unique_ptr<Kernel> {
    using Algorithm = typename Tag::template In<dimension>;
    return std::make_unique<ScatterKernel<Algorithm>>(*variant.scattered_by, mesh, topology,
                                                      resources);
  });
}

}  // namespace

std::vector<Variant> scatter_variants() {
  std::vector<Variant> variants;
  for_each_algorithm([&]<class Tag>(Tag /*tag*/) {
    for (const Strategy strategy : scatter::strategies) {
      if (chooses_another(strategy)) continue;
      Variant variant = variant_of<typename Tag::template In<2>>("", prepare_scatter<Tag>);
      variant.on_request = strategy == Strategy::gather || strategy == Strategy::pull;
      variants.push_back(variant.under(strategy));
    }
  });
  return variants;
}

}  // namespace edgemetrics
