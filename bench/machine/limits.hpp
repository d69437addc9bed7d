// The two roofs: what memory and the arithmetic units deliver, measured in the same run.
#pragma once

#include <span>

namespace edgemetrics {

/// The median time of copying with streaming stores. Both arrays are 64-byte aligned.
double streaming_copy_seconds(std::span<const double> from, std::span<double> to, int threads);

/// Bytes read plus bytes written per second, in such a copy of arrays far larger than the cache.
double memory_bandwidth(std::size_t cache_bytes, int threads);

/// Of fused multiply-adds in the widest registers.
double peak_flops(int threads);

}  // namespace edgemetrics
