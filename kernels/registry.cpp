#include "base/pattern.hpp"
#include "kernels/ring/ring_plan.hpp"
#include "kernels/variant.hpp"
#include "scatter/choice.hpp"

namespace edgemetrics {
namespace {

class RingKernel final : public Kernel {
 public:
  RingKernel(const Variant& variant, const MeshView& mesh, const Topology& topology,
             const Resources& resources)
      : sweeps_(variant.sweeps()),
        volumes_(variant.writes_volumes()),
        edges_(topology.edges),
        team_(resources.threads),
        plan_(mesh, topology, build_upper_star(mesh, resources.builders),
              {resources.threads, resources.builders, volumes_}) {}

  void apply(const Inputs<>& in, const Outputs<>& out) const override {
    if (sweeps_)
      return plan_.sweep({in.points, in.moved_points, edges_.data(), 0, out.swept}, team_);
    plan_.apply(in.points, out.normals, volumes_ ? out.volumes : nullptr, team_);
  }

  PlanFacts facts() const override {
    return {plan_.threads(), plan_.bytes(),        0, plan_.barriers(), plan_.imbalance(),
            plan_.counts(),  plan_.helpers_bytes()};
  }

 private:
  bool sweeps_, volumes_;
  std::span<const Index> edges_;
  int team_;
  RingPlan plan_;
};

std::string list_of_names() {
  std::string names;
  for (const Variant& variant : all_variants()) names += "\n  " + variant.name();
  return names;
}

}  // namespace

std::unique_ptr<Kernel> prepare_ring(const Variant& variant, const MeshView& mesh,
                                     const Topology& topology, const Resources& resources) {
  return std::make_unique<RingKernel>(variant, mesh, topology, resources);
}

const char* name_of(Form form) {
  return std::array{"strategy",  "rings",      "literal",   "called",   "plain",
                    "reduction", "hand-owner", "node-loop", "schedule", "batches"}
      .at(std::size_t(form));
}

Variant Variant::under(Strategy chosen) const {
  Variant variant = *this;
  variant.scattered_by = chosen;
  variant.strategy = suite_name_of(chosen);
  return variant;
}

const std::vector<Variant>& all_variants() {
  static const std::vector<Variant> variants = [] {
    auto all = scatter_variants();
    all.push_back({"normals", "ring", "owner", prepare_ring, Form::rings});
    all.push_back({"metrics", "fused", "owner", prepare_ring, Form::rings});
    append(all, literal_variants());
    append(all, solver_variants());
    append(all, swept_variants());
    append(all, adjoint_variants());
    return all;
  }();
  return variants;
}

std::vector<const Variant*> baselines_of(const Variant& variant) {
  std::vector<const Variant*> baselines;
  for (const Variant& other : all_variants()) {
    const bool overlaps =
        (other.quantity == variant.quantity && other.solver_loop == variant.solver_loop) ||
        (variant.is_fused() && other.writes_metrics());
    if (overlaps && other.conventional && !other.threaded() && other.is_tuned())
      baselines.push_back(&other);
  }
  return baselines;
}

std::string contest_of(const Variant& variant) {
  const auto is_rival = [&](const Variant& other) {
    return other.quantity == variant.quantity && other.solver_loop != variant.solver_loop;
  };
  const bool shares_quantity = variant.solver_loop && std::ranges::any_of(all_variants(), is_rival);
  return shares_quantity ? variant.quantity + "/" + variant.algorithm : variant.quantity;
}

const Variant& serial_form_of(const Variant& variant) {
  for (const Variant& other : all_variants()) {
    if (other.quantity == variant.quantity && other.algorithm == variant.algorithm &&
        !other.threaded() && other.is_tuned() && other.uses_header() == variant.uses_header())
      return other;
  }
  return variant;  // NOLINT(bugprone-return-const-ref-from-parameter): it is the registry's
}

const Variant& baseline_in_style_of(const Variant& variant) {
  for (const Variant& other : all_variants()) {
    if (other.quantity == variant.quantity && other.conventional && other.form == variant.form)
      return other;
  }
  return variant;  // NOLINT(bugprone-return-const-ref-from-parameter): it is the registry's
}

const Variant& find_variant(std::string_view name) {
  for (const Variant& variant : all_variants()) {
    if (variant.name() == name) return variant;
  }
  throw InvalidArgument("unknown variant '" + std::string(name) +
                        "'; choose one of:" + list_of_names());
}

std::vector<const Variant*> variants_matching(const std::string& pattern) {
  std::vector<const Variant*> matches;
  const Pattern expression(pattern);
  for (const Variant& variant : all_variants()) {
    if (expression.is_in(variant.name())) matches.push_back(&variant);
  }
  if (matches.empty()) {
    throw InvalidArgument("the filter '" + pattern + "' matches none of:" + list_of_names());
  }
  return matches;
}

std::vector<const Variant*> default_variants() {
  std::vector<const Variant*> variants = variants_matching("");
  std::erase_if(variants, [](const Variant* variant) { return variant->on_request; });
  return variants;
}

std::vector<const Variant*> variants_for(const MeshView& mesh,
                                         std::vector<const Variant*> variants) {
  const Variant& first = *variants.at(0);
  std::erase_if(variants, [&](const Variant* variant) { return !variant->runs_on(mesh); });
  if (variants.empty())
    throw InvalidArgument(
        first.name() +
        (first.is_tuned() ? first.runs_on(2, false) ? " runs only in 2D and 3D" : " runs only in 3D"
                          : " runs only on meshes of triangles or of tetrahedra alone"));
  return variants;
}

}  // namespace edgemetrics
