// The closed forms of the dual faces, outside the SIMD targets.
#pragma once

#include "mesh/shape.hpp"

namespace edgemetrics {

#include "mesh/closed_forms-inl.hpp"

}  // namespace edgemetrics
