#pragma once

#include "kernels/common/registry.hpp"

namespace edgemetrics {

/// One thing to time.
struct Benchmark {
  const Variant* variant = nullptr;
  int threads = 1;
  bool is_projected = false;  // one thread plays them all (timed_team.hpp)

  /// The threads that really run.
  int real_threads() const { return is_projected ? 1 : threads; }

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
    return variant->route.empty() ? *this : Benchmark{&find_variant(variant->name()), threads};
  }
  Benchmark on_one_thread() const { return {variant}; }
};

/// Returns the benchmark's variant projected to each of these thread counts, if it is threaded.
inline std::vector<Benchmark> projections_of(const Benchmark& benchmark,
                                             const std::vector<int>& thread_counts) {
  std::vector<Benchmark> projected;
  if (!benchmark.variant->threaded) return projected;
  projected.reserve(thread_counts.size());
  for (const int threads : thread_counts) projected.push_back({benchmark.variant, threads, true});
  return projected;
}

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
