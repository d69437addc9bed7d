#include <regex>

#include "kernels/ring/ring_plan.hpp"
#include "kernels/variant.hpp"

namespace edgemetrics {
namespace {

class RingKernel final : public Kernel {
 public:
  RingKernel(const MeshView& mesh, const Topology& topology, const Resources& resources,
             bool volumes)
      : volumes_(volumes),
        plan_(mesh, topology, build_upper_star(mesh, resources.builders),
              {resources.threads, resources.builders, volumes}) {}

  void apply(const Inputs<>& in, const Outputs<>& out) const override {
    plan_.apply(in.points, out.normals, volumes_ ? out.volumes : nullptr);
  }

  PlanFacts facts() const override {
    const std::size_t phases = volumes_ ? 3 : 1;
    return {plan_.threads(),   plan_.bytes(),     0, plan_.threads() > 1 ? phases : 0,
            plan_.imbalance(), plan_.term_count()};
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
    auto all = scatter_variants();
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
    throw InvalidArgument("the filter '" + pattern +
                          "' is not a regular expression: " + error.what());
  }
  if (matches.empty()) {
    throw InvalidArgument("the filter '" + pattern + "' matches none of:" + list_of_names());
  }
  return matches;
}

}  // namespace edgemetrics
