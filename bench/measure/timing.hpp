// The only place that talks to Google Benchmark.
#pragma once

#include <functional>

#include "bench/results/results_file.hpp"

namespace edgemetrics {

/// The fields that Google Benchmark puts in `context`.
Json benchmark_context();

/// Times work() by the wall clock and returns the library's own rows, in milliseconds: one per
/// repetition and then the aggregates, among them always `median`. A repetition calls work() often
/// enough to last `least_seconds`.
Json timed_rows(const std::string& name, int repetitions, double least_seconds,
                const std::function<void()>& work);

}  // namespace edgemetrics
