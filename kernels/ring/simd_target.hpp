#pragma once

#include <cstdint>

namespace edgemetrics {

/// The Highway target (HWY_AVX2 and so on) that the kernels use on this CPU.
std::int64_t simd_target();

}  // namespace edgemetrics
