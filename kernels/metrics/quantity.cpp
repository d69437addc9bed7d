// The normals and the volumes together, as the library computes them. It loops over the edges, and
// each edge sums over the ring of nodes around it. For an interior edge j -> k among tetrahedra:
//
//   n[j -> k] = a sixth of the area vector of the polygon that its ring forms
//   v = (x[k] - x[j]) . n[j -> k] / 6
//   V[j] += v
//   V[k] += v
//
// docs/method.md derives this, and src/ring/ring_plan.hpp leads to the code.
#include "kernels/common/quantity.hpp"
#include "kernels/common/jobs/ring_kernel.hpp"
#include "kernels/common/metric_fields.hpp"
#include "kernels/common/reference/exact_metrics.hpp"
#include "kernels/metrics/routes.hpp"
#include "kernels/normals/checks.hpp"
#include "kernels/normals/ring_count.hpp"
#include "kernels/volumes/checks.hpp"

namespace edgemetrics {
namespace {

class FusedKernel final : public RingKernel {
 public:
  explicit FusedKernel(const Setup& setup) : RingKernel(setup, true) {}

  void apply(const Arrays& arrays) const override {
    plan_.apply(arrays[input::points].data(), arrays[output::normals].data(),
                arrays[output::volumes].data(), team_);
  }
};

class BothMetrics final : public Quantity {
 public:
  BothMetrics()
      : Quantity({.name = "metrics",
                  .outputs = {&output::normals, &output::volumes},
                  .baselines = {"normals/traditional/serial", "volumes/element/serial"}}) {}

  std::vector<Variant> variants() const override {
    const auto count = [](const ItemCounts& counts) { return count_ring_operations(counts, true); };
    Variant fused =
        ring_variant({.name = "fused", .inputs = {&input::points}, .count_operations = count},
                     make_kernel<FusedKernel>, true);
    for (Variant& route : routes_through_c(fused))
      fused.routes.push_back(std::make_shared<Variant>(std::move(route)));
    return {fused};
  }

  void build_reference(const Problem& problem) const override { problem.get<ExactMetrics>(); }

  std::vector<Check> check(const Problem& problem, const Outcome& outcome) const override {
    const double* const normals = outcome.arrays[output::normals].data();
    const double* const volumes = outcome.arrays[output::volumes].data();
    return {check_normals(problem, normals, false), check_closure(problem, normals, false),
            check_volumes(problem, volumes), check_total_volume(problem, volumes)};
  }

  std::optional<Floor> floor(const Variant& variant, const Arrays& arrays) const override {
    if (!variant.route.empty()) return {};
    return Floor{arrays[input::points], arrays[output::normals], arrays[output::volumes]};
  }
};

const AddQuantity<BothMetrics> added_metrics(Rank::metrics);

}  // namespace
}  // namespace edgemetrics
