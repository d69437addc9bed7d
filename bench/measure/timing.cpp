#include "bench/measure/timing.hpp"

#include <benchmark/benchmark.h>

#include <sstream>

#include "edgemetrics/errors.hpp"

namespace edgemetrics {

Json benchmark_context() {
  std::ostringstream text;
  benchmark::JSONReporter reporter;
  reporter.SetOutputStream(&text);
  benchmark::BenchmarkReporter::Context::executable_name = "edgemetrics";
  reporter.ReportContext(benchmark::BenchmarkReporter::Context());
  reporter.Finalize();
  return Json::parse(text.str()).at("context");
}

Json timed_rows(const std::string& name, int repetitions, double least_seconds,
                const std::function<void()>& work) {
  // The real name holds a user's file name, which the library would not escape in full.
  const std::string stand_in = "timed";
  benchmark::ClearRegisteredBenchmarks();
  benchmark::RegisterBenchmark(stand_in.c_str(),
                               [&](benchmark::State& state) {
                                 while (state.KeepRunning()) work();
                               })
      ->UseRealTime()
      ->Unit(benchmark::kMillisecond)
      ->MinTime(least_seconds)
      ->Repetitions(repetitions)
      ->ReportAggregatesOnly(false);
  std::ostringstream text;
  benchmark::JSONReporter reporter;
  reporter.SetOutputStream(&text);
  if (benchmark::RunSpecifiedBenchmarks(&reporter, stand_in) != 1)
    throw Error("Google Benchmark did not run " + name);

  Json rows = Json::parse(text.str()).at("benchmarks");
  if (repetitions == 1) {
    Json median = rows.at(0);
    median.erase("repetition_index");
    median.update(
        {{"run_type", "aggregate"}, {"aggregate_name", "median"}, {"aggregate_unit", "time"}});
    rows.push_back(median);
  }
  for (Json& row : rows) {
    row["run_name"] = name + "/real_time";
    row["name"] =
        name + "/real_time" +
        (row.contains("aggregate_name") ? "_" + row["aggregate_name"].get<std::string>() : "");
  }
  return rows;
}

}  // namespace edgemetrics
