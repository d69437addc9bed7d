// The two roofs: what memory and the arithmetic units deliver, measured in the same run.
#pragma once

#include <span>

namespace edgemetrics {

/// Copies whole cache lines with streaming stores. Both arrays are 64-byte aligned.
void streaming_copy(std::span<const double> from, std::span<double> to, int threads);

/// Keeps the calling thread's arithmetic units busy, and returns the operations done.
double multiply_add(int rounds);

/// Bytes read plus bytes written per second, in such a copy of arrays that are not in cache.
double memory_bandwidth(std::size_t cache_bytes, int threads);

/// Of fused multiply-adds in the widest registers.
double peak_flops(int threads);

}  // namespace edgemetrics
