// The library's own kernel (src/ring) as a variant. Three quantities have one.
#pragma once

#include "kernels/common/variant.hpp"
#include "ring/ring_plan.hpp"

namespace edgemetrics {

/// A quantity derives its own kernel, with the call that it times.
class RingKernel : public Kernel {
 public:
  PlanFacts facts() const override;

 protected:
  RingKernel(const Setup& setup, bool volumes);

  int team_;
  RingPlan plan_;
};

/// Returns the bytes of the plan that a call reads, in place of a table of cells.
double ring_plan_bytes(const Variant& variant, const MeshSize& size, const PlanFacts* plan);

/// The variant's strategy is `owner`.
Variant ring_variant(Algorithm algorithm, decltype(Variant::make_kernel) make_kernel, bool volumes);

}  // namespace edgemetrics
