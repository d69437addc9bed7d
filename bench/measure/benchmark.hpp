#pragma once

#include "kernels/common/registry.hpp"

namespace edgemetrics {

/// One thing to time.
struct Benchmark {
  const Variant* variant = nullptr;
  int threads = 1;

  bool operator==(const Benchmark&) const = default;

  // Its ratios are taken against these.
  std::vector<Benchmark> baselines() const {
    std::vector<Benchmark> found;
    for (const Variant* baseline : baselines_of(*variant)) found.push_back({baseline});
    return found;
  }
  Benchmark serial_form() const { return {&serial_form_of(*variant)}; }
  Benchmark baseline_in_style() const { return {&baseline_in_style_of(*variant)}; }
  Benchmark direct_call() const {
    return {variant->route.empty() ? variant : &find_variant(variant->name()), threads};
  }
};

/// Returns the benchmarks and all that their ratios need, each once. They must run in the same
/// rounds. A variant without a serial form is set against itself on one thread. That takes a second
/// plan, and is left out unless `second_plans`.
inline std::vector<Benchmark> with_references(const std::vector<Benchmark>& benchmarks,
                                              bool second_plans) {
  std::vector<Benchmark> all;
  const auto add = [&](const Benchmark& one) {
    if (std::find(all.begin(), all.end(), one) == all.end()) all.push_back(one);
  };
  for (const Benchmark& one : benchmarks) {
    for (const Benchmark& baseline : one.baselines()) add(baseline);
    if (second_plans || !one.serial_form().variant->threaded) add(one.serial_form());
    if (!is_tuned(one.variant->form)) add(one.baseline_in_style());
    add(one.direct_call());
    add(one);
  }
  return all;
}

}  // namespace edgemetrics
