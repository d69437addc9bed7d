// The only place that talks to Google Benchmark.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

namespace edgemetrics {

/// The library's report with no benchmarks: a JSON object whose `context` describes the host.
std::string empty_benchmark_report();

/// The times of one call.
struct Timing {
  double real_ms;
  double cpu_ms;
  double lost_share = 0;         // see disturbance.hpp
  std::vector<double> counts{};  // of each counted event
};

/// Calls work() `calls` times on the clock, right after settle() and right before finish().
Timing time_calls(std::int64_t calls, const std::function<void()>& settle,
                  const std::function<void()>& work, const std::function<void()>& finish);

}  // namespace edgemetrics
