#include "bench/measure/benchmark.hpp"

#include <algorithm>

namespace edgemetrics {

std::vector<Benchmark> Benchmark::baselines() const {
  std::vector<Benchmark> found;
  for (const Variant* baseline : baselines_of(*variant)) found.push_back({baseline});
  return found;
}

std::vector<Benchmark> with_references(const std::vector<Benchmark>& benchmarks,
                                       bool second_plans) {
  std::vector<Benchmark> all;
  const auto add = [&](const Benchmark& one) {
    if (std::find(all.begin(), all.end(), one) == all.end()) all.push_back(one);
  };
  for (const Benchmark& one : benchmarks) {
    for (const Benchmark& baseline : one.baselines()) add(baseline);
    if (second_plans || !one.serial_form().variant->threaded()) add(one.serial_form());
    if (!one.variant->is_tuned()) add(one.baseline_in_style());
    add(one.direct_call());
    add(one);
  }
  return all;
}

}  // namespace edgemetrics
