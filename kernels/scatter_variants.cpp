// Every algorithm under every strategy.
#include "kernels/formulas/algorithms.hpp"
#include "kernels/scatter_kernel.hpp"
#include "kernels/strategies/atomic.hpp"
#include "kernels/strategies/block_coloring.hpp"
#include "kernels/strategies/coloring.hpp"
#include "kernels/strategies/private_copies.hpp"
#include "kernels/strategies/serial.hpp"

namespace edgemetrics {
namespace {

template <class Tag, class Strategy>
std::unique_ptr<Kernel> prepare_scatter(const MeshView& mesh, const Topology& topology,
                                        const Resources& resources) {
  Resources used = resources;
  if (std::is_same_v<Strategy, Serial>) used.threads = 1;
  return with_dimension(mesh.dimension, [&](auto dimension) -> std::unique_ptr<Kernel> {
    using Algorithm = typename Tag::template In<dimension>;
    return std::make_unique<ScatterKernel<Algorithm, Strategy>>(mesh, topology, used);
  });
}

template <class Tag, class Strategy>
Variant scatter_variant() {
  Variant variant =
      variant_of<typename Tag::template In<2>>(Strategy::name, prepare_scatter<Tag, Strategy>);
  variant.threaded = !std::is_same_v<Strategy, Serial>;
  variant.copies_items = std::is_same_v<Strategy, Coloring>;
  variant.copies_output = std::is_same_v<Strategy, PrivateCopies>;
  return variant;
}

template <class... Strategies>
std::vector<Variant> variants_under() {
  std::vector<Variant> variants;
  for_each_algorithm([&]<class Tag>(Tag /*tag*/) {
    (variants.push_back(scatter_variant<Tag, Strategies>()), ...);
  });
  return variants;
}

}  // namespace

std::vector<Variant> scatter_variants() {
  return variants_under<Serial, Atomic, Coloring, BlockColoring, Owner, PrivateCopies>();
}

}  // namespace edgemetrics
