// The lumped directed-area vector of each edge.
#include "kernels/common/quantity.hpp"
#include "kernels/common/jobs/formula_variants.hpp"
#include "kernels/common/jobs/ring_kernel.hpp"
#include "kernels/common/reference/exact_metrics.hpp"
#include "kernels/normals/checks.hpp"
#include "kernels/normals/literal.hpp"
#include "kernels/normals/proposed.hpp"
#include "kernels/normals/reuse.hpp"
#include "kernels/normals/ring_count.hpp"
#include "kernels/normals/traditional.hpp"

namespace edgemetrics {
namespace {

class NormalsByRings final : public RingKernel {
 public:
  explicit NormalsByRings(const Setup& setup) : RingKernel(setup, false) {}

  void apply(const Arrays& arrays) const override {
    plan_.apply(arrays[input::points].data(), arrays[output::normals].data(), nullptr, team_);
  }
};

class Normals final : public Quantity {
 public:
  Normals()
      : Quantity({.name = "normals",
                  .outputs = {&output::normals},
                  .baselines = {"normals/traditional/serial"}}) {}

  std::vector<Variant> variants() const override {
    using Traditional = FormulaVariants<TraditionalNormals>;
    using Proposed = FormulaVariants<ProposedNormals>;
    std::vector<Variant> all = Traditional::under_each_strategy(Timed::by_default);
    all.front().timed = Timed::also_in_weak_and_size_studies;  // This is the baseline.
    append(all, Proposed::under_each_strategy(Timed::also_in_weak_and_size_studies));
    append(all, FormulaVariants<ReuseNormals>::under_each_strategy(Timed::by_default));

    const auto count = [](const ItemCounts& counts) {
      return count_ring_operations(counts, false);
    };
    all.push_back(
        ring_variant({.name = "ring", .inputs = {&input::points}, .count_operations = count},
                     make_kernel<NormalsByRings>, false));
    all.back().timed = Timed::also_in_weak_and_size_studies;
    append(all, literal_normals(Traditional::algorithm(), Proposed::algorithm()));
    return all;
  }

  void build_reference(const Problem& problem) const override { problem.get<ExactMetrics>(); }

  std::vector<Check> check(const Problem& problem, const Outcome& outcome) const override {
    const double* const normals = outcome.arrays[output::normals].data();
    const bool forms_centroids = outcome.variant.algorithm.forms_centroids;
    return {check_normals(problem, normals, forms_centroids),
            check_closure(problem, normals, forms_centroids)};
  }

  std::optional<Floor> floor(const Variant& variant, const Arrays& arrays) const override {
    if (variant.form != Form::rings) return {};
    return Floor{arrays[input::points], arrays[output::normals]};
  }
};

const AddQuantity<Normals> added_normals(Rank::normals);

}  // namespace
}  // namespace edgemetrics
