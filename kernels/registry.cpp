#include <regex>

#include "kernels/formulas/algorithms.hpp"
#include "kernels/ring/ring_plan.hpp"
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

template <class... Strategies>
std::vector<Variant> scatter_variants() {
  std::vector<Variant> variants;
  for_each_algorithm([&]<class Tag>(Tag /*tag*/) {
    using Named = typename Tag::template In<2>;
    (variants.push_back({Named::quantity, Named::name, Strategies::name, prepare_scatter<Tag, Strategies>}), ...);
  });
  return variants;
}

class RingKernel final : public Kernel {
 public:
  RingKernel(const MeshView& mesh, const Topology& topology, const Resources& resources, bool volumes)
      : volumes_(volumes),
        plan_(mesh, topology, build_upper_star(mesh, resources.builders),
              {resources.threads, resources.builders, volumes}) {}

  void apply(const Inputs<>& in, const Outputs<>& out) const override {
    plan_.apply(in.points, out.normals, volumes_ ? out.volumes : nullptr);
  }

  PlanFacts facts() const override {
    const std::size_t phases = volumes_ ? 3 : 1;
    return {plan_.threads(), plan_.bytes(), 0, plan_.threads() > 1 ? phases : 0, plan_.imbalance(),
            plan_.term_count()};
  }

 private:
  bool volumes_;
  RingPlan plan_;
};

template <bool Volumes>
std::unique_ptr<Kernel> prepare_ring(const MeshView& mesh, const Topology& topology,
                                     const Resources& resources) {
  return std::make_unique<RingKernel>(mesh, topology, resources, Volumes);
}

std::string list_of_names() {
  std::string names;
  for (const Variant& variant : all_variants()) names += "\n  " + variant.name();
  return names;
}

}  // namespace

const std::vector<Variant>& all_variants() {
  static const std::vector<Variant> variants = [] {
    auto all = scatter_variants<Serial, Atomic, Coloring, BlockColoring, Owner, PrivateCopies>();
    all.push_back({"normals", "ring", "owner", prepare_ring<false>});
    all.push_back({"metrics", "fused", "owner", prepare_ring<true>});
    return all;
  }();
  return variants;
}

const Variant& find_variant(const std::string& name) {
  for (const Variant& variant : all_variants()) {
    if (variant.name() == name) return variant;
  }
  throw InvalidArgument("unknown variant '" + name + "'; choose one of:" + list_of_names());
}

std::vector<const Variant*> variants_matching(const std::string& pattern) {
  std::vector<const Variant*> matches;
  try {
    const std::regex expression(pattern);
    for (const Variant& variant : all_variants()) {
      if (std::regex_search(variant.name(), expression)) matches.push_back(&variant);
    }
  } catch (const std::regex_error& error) {
    throw InvalidArgument("the filter '" + pattern + "' is not a regular expression: " + error.what());
  }
  if (matches.empty()) {
    throw InvalidArgument("the filter '" + pattern + "' matches none of:" + list_of_names());
  }
  return matches;
}

}  // namespace edgemetrics
