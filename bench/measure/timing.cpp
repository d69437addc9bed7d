#include "bench/measure/timing.hpp"

#include <benchmark/benchmark.h>

#include <cstring>
#include <optional>
#include <sstream>

#include "edgemetrics/errors.hpp"

namespace edgemetrics {
namespace {

/// Google Benchmark takes its flags from BENCHMARK_* and V while it is being loaded, and they would
/// act behind our options: BENCHMARK_OUT overwrites a file. Only .preinit_array runs earlier.
void hide_benchmark_variables(int /*count*/, char** /*words*/, char** variables) {
  char** kept = variables;
  for (; *variables != nullptr; ++variables) {
    const std::string_view variable = *variables;
    if (!variable.starts_with("BENCHMARK_") && !variable.starts_with("V=")) *kept++ = *variables;
  }
  *kept = nullptr;
}

[[gnu::used, gnu::section(".preinit_array")]] void (*const before_libraries_load)(
    int, char**, char**) = hide_benchmark_variables;

class TimingReporter final : public benchmark::BenchmarkReporter {
 public:
  std::optional<Timing> timing;

  bool ReportContext(const Context& /*context*/) override { return true; }
  void ReportRuns(const std::vector<Run>& runs) override {
    timing = {runs.at(0).GetAdjustedRealTime(), runs.at(0).GetAdjustedCPUTime()};
  }
};

}  // namespace

std::string empty_benchmark_report() {
  std::ostringstream text;
  benchmark::JSONReporter reporter;
  reporter.SetOutputStream(&text);
  benchmark::BenchmarkReporter::Context::executable_name = "edgemetrics";
  reporter.ReportContext(benchmark::BenchmarkReporter::Context());
  reporter.Finalize();
  return text.str();
}

Timing time_calls(std::int64_t calls, const std::function<void()>& settle,
                  const std::function<void()>& work, const std::function<void()>& finish) {
  benchmark::ClearRegisteredBenchmarks();
  benchmark::RegisterBenchmark("turn",
                               [&](benchmark::State& state) {
                                 settle();
                                 while (state.KeepRunning()) work();
                                 finish();
                               })
      ->UseRealTime()
      ->Unit(benchmark::kMillisecond)
      ->Iterations(calls);
  TimingReporter reporter;
  benchmark::RunSpecifiedBenchmarks(&reporter, "turn");
  if (!reporter.timing) throw Error("Google Benchmark reported no time");
  return *reporter.timing;
}

}  // namespace edgemetrics
