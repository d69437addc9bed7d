// The formulas, on vectors in SIMD registers.
#if defined(EDGEMETRICS_RING_FORMULAS) == defined(HWY_TARGET_TOGGLE)
#ifdef EDGEMETRICS_RING_FORMULAS
#undef EDGEMETRICS_RING_FORMULAS
#else
#define EDGEMETRICS_RING_FORMULAS
#endif

#include "kernels/ring/packed-inl.hpp"
#include "mesh/shape.hpp"
#include "mesh/simplex.hpp"

HWY_BEFORE_NAMESPACE();
namespace edgemetrics::HWY_NAMESPACE {

#include "base/lane_wedges-inl.hpp"
#include "kernels/ring/ring_formula-inl.hpp"
#include "mesh/closed_forms-inl.hpp"

}  // namespace edgemetrics::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
