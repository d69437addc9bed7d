// The median-dual volume of each node.
#include "kernels/common/quantity.hpp"
#include "kernels/common/jobs/formula_variants.hpp"
#include "kernels/common/reference/exact_metrics.hpp"
#include "kernels/volumes/checks.hpp"
#include "kernels/volumes/edge.hpp"
#include "kernels/volumes/element.hpp"
#include "kernels/volumes/literal.hpp"

namespace edgemetrics {
namespace {

class Volumes final : public Quantity {
 public:
  Volumes()
      : Quantity({.name = "volumes",
                  .outputs = {&output::volumes},
                  .baselines = {"volumes/element/serial"}}) {}

  std::vector<Variant> variants() const override {
    using Element = FormulaVariants<ElementVolumes>;
    using Edge = FormulaVariants<EdgeVolumes>;
    std::vector<Variant> all = Element::under_each_strategy(Timed::by_default);
    append(all, Edge::under_each_strategy(Timed::by_default));
    append(all, literal_volumes(Element::algorithm(), Edge::algorithm()));
    return all;
  }

  void build_reference(const Problem& problem) const override { problem.get<ExactMetrics>(); }

  std::vector<Check> check(const Problem& problem, const Outcome& outcome) const override {
    const double* const volumes = outcome.arrays[output::volumes].data();
    return {check_volumes(problem, volumes), check_total_volume(problem, volumes)};
  }
};

const AddQuantity<Volumes> added_volumes(Rank::volumes);

}  // namespace
}  // namespace edgemetrics
