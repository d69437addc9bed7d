// The two roofs: what memory and the arithmetic units deliver, measured in the same run.
#pragma once

#include <span>

namespace edgemetrics {

/// Copies whole cache lines with streaming stores. Both arrays are 64-byte aligned.
void streaming_copy(std::span<const double> from, std::span<double> to, int threads);

/// The least that a kernel must do: read an input and write the outputs, which are 64-byte
/// aligned. `second_output` may be empty.
void read_and_write(std::span<const double> input, std::span<double> output,
                    std::span<double> second_output, int threads, bool streaming);

/// Keeps the calling thread's arithmetic units busy, and returns the operations done.
double multiply_add(int rounds);

/// What memory_bandwidth allocates, where memory is plentiful.
double bandwidth_test_bytes(std::size_t cache_bytes, int threads);

/// Bytes read plus bytes written per second, in such a copy of arrays that are not in cache.
double memory_bandwidth(std::size_t cache_bytes, int threads);

/// Returns the rate of fused multiply-adds in the widest registers, at two operations each.
double peak_flops(int threads);

/// Returns what a barrier costs a team that has no work.
double barrier_seconds(int threads);

}  // namespace edgemetrics
