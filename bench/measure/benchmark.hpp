#pragma once

#include "kernels/variant.hpp"

namespace edgemetrics {

/// One thing to time.
struct Benchmark {
  const Variant* variant = nullptr;
  int threads = 1;
  std::string via{};  // empty, or a route through the C interface

  bool operator==(const Benchmark&) const = default;

  // What its ratios are taken against.
  std::vector<Benchmark> baselines() const;
  Benchmark serial_form() const { return {&serial_form_of(*variant)}; }
  Benchmark baseline_in_style() const { return {&baseline_in_style_of(*variant)}; }
  Benchmark direct_call() const { return {variant, threads}; }
};

/// The benchmarks and all that their ratios need, which must run in the same rounds; each once.
/// A variant without a serial form is set against itself on one thread. That takes a second plan,
/// and is left out unless `second_plans`.
std::vector<Benchmark> with_references(const std::vector<Benchmark>& benchmarks, bool second_plans);

}  // namespace edgemetrics
