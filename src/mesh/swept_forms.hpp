// The swept volumes' formulas, outside the SIMD targets.
#pragma once

#include "mesh/shape.hpp"

namespace edgemetrics {

template <int D, class T>
inline T open_dot(const Vec<D, T>& a, const Vec<D, T>& b) {
  return dot(a, b);
}

#include "mesh/swept_forms-inl.hpp"

}  // namespace edgemetrics
