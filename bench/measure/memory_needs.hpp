// Estimates of the memory that work on a mesh takes, made before it starts. The quantities and the
// variants say what they hold, and this adds it up.
#pragma once

#include "bench/measure/benchmark.hpp"

namespace edgemetrics {

/// What timing some benchmarks in one group takes, in bytes.
struct TimingMemory {
  double reference = 0;  // the mesh, its edges, and the values that results are checked against
  double plans = 0;      // with the teams' copies of the inputs
  double working = 0;    // the outputs and their check, or before them what planning takes
  double scratch = 0;    // see KernelMemory

  double total() const { return reference + plans + working + scratch; }
};

/// Returns the bytes of a call that reads every input and index once, and writes every result once.
/// Without the facts of its plan, the size of that is guessed.
double compulsory_bytes(const MeshSize& size, const Variant& variant,
                        const PlanFacts* plan = nullptr);

/// Returns what checking a result takes for a moment.
double bytes_to_check(const MeshSize& size);

// These give peak bytes, the mesh included.
double bytes_to_convert(const MeshSize& size);
/// `verify` takes one variant at a time.
double bytes_to_verify(const MeshSize& size, const std::vector<const Variant*>& variants);
/// Timing takes least with one variant at a time, on one thread, beside its baselines.
double least_bytes_to_time(const MeshSize& size, const std::vector<const Variant*>& variants);
/// The references of all `studied` variants are in memory meanwhile. With `team_copies`, each
/// thread count has its own inputs and outputs.
TimingMemory memory_to_time(const MeshSize& size, const std::vector<Benchmark>& group,
                            const std::vector<const Variant*>& studied, bool team_copies);

}  // namespace edgemetrics
