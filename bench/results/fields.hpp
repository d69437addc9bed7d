// The key of every member in a results file, in the file's order: the one list from which rows are
// written and read. field(key, member) must be in a file, unless the member is a std::optional.
// field(key, member, present) is written if `present`, and may be missing. A member of the type
// Named has a key for each of its values, and `key` is their prefix.
#pragma once

#include <fmt/format.h>

#include "bench/results/results_file.hpp"

namespace edgemetrics {

void interval_fields(Estimate& estimate, const std::string& stem, const auto& field) {
  field(stem + "_low", estimate.low, estimate.known());
  field(stem + "_high", estimate.high, estimate.known());
}

void estimate_fields(Estimate& estimate, const std::string& key, const auto& field) {
  field(key, estimate.value, estimate.known());
  interval_fields(estimate, key, field);
}

void fields(Setting& row, const auto& field) {
  field("mesh", row.mesh);
  field("order", row.order);
  field("study", row.study);
}

/// These are the CSV columns too.
void fields(Record& row, const auto& field) {
  field("variant", row.variant);
  field("omp_threads", row.threads);
  field("via", row.via);
  fields(row.setting, field);
  field("cells", row.cells);
  field("form", row.form, !row.form.empty());
  field("threaded", row.threaded, !row.form.empty());
  field("contest", row.contest, !row.form.empty());
  field("simd", row.simd);
  field("unit", row.unit);
  field("chosen", row.chosen);
  field("group", row.group);

  field("median_seconds", row.seconds.value);
  interval_fields(row.seconds, "seconds", field);
  field("min_seconds", row.min_seconds);
  field("mean_seconds", row.mean_seconds);
  field("stddev_seconds", row.stddev_seconds);
  field("spread", row.spread);

  field("gain_over_baseline", row.gain.value);
  interval_fields(row.gain, "gain", field);
  estimate_fields(row.speedup, "speedup", field);
  field("efficiency", row.efficiency);
  estimate_fields(row.overhead, "overhead", field);
  estimate_fields(row.scaling, "scaling", field);
  estimate_fields(row.weak_efficiency, "weak_efficiency", field);
  estimate_fields(row.simd_gain, "simd_gain", field);
  estimate_fields(row.literal_ratio, "literal_ratio", field);
  estimate_fields(row.called_ratio, "called_ratio", field);
  estimate_fields(row.over_direct, "over_direct", field);
  estimate_fields(row.over_floor, "over_floor", field);
  field("floor_seconds", row.floor_seconds);
  field("residual_reduction", row.residual_reduction);
  field("sweeps_to_tolerance", row.sweeps_to_tolerance);
  field("seconds_to_tolerance", row.seconds_to_tolerance);

  field("setup_seconds", row.setup_seconds);
  field("payoff_calls", row.payoff_calls);
  field("plan_bytes", row.plan_bytes);
  field("colors", row.colors);
  field("barriers", row.barriers);
  field("imbalance", row.imbalance);
  for (std::size_t i = 0; i < row.computed.size(); ++i) {
    const int threads = computed_thread_counts.at(i);
    field(fmt::format("computed_imbalance_{}", threads), row.computed[i].imbalance);
    field(fmt::format("computed_barriers_{}", threads), row.computed[i].barriers);
    field(fmt::format("computed_plan_bytes_{}", threads), row.computed[i].bytes);
  }
  field("projected_work_", row.projected.work);
  field("projected_speedup_", row.projected.speedup);
  field("projected_traffic_bytes_", row.projected.traffic_bytes);
  field("projected_sweeps_to_tolerance_", row.projected.sweeps_to_tolerance);
  field("projected_chosen_", row.projected.chosen);

  field("flops", row.flops);
  field("compulsory_bytes", row.compulsory_bytes);
  field("bandwidth_share", row.bandwidth_share);
  field("team_cache_bytes", row.team_cache_bytes);
  field("traffic_bytes", row.traffic_bytes);
  field("shared_lines", row.shared_lines);
  field("atomic_share", row.atomic_share);
  field("counter:", row.counters);

  field("checked_against", row.checked_against);
  field("verification_error", row.verification_error);
  field("tolerance_used", row.tolerance_used);

  field("threads_used", row.threads_used);
  field("cpus", row.cpus);
  field("oversubscribed", row.oversubscribed);
  field("watched", row.watched);
  field("time_lost", row.time_lost);
  field("disturbed", row.disturbed, row.time_lost.has_value());
}

void fields(Reference& row, const auto& field) {
  field("run_name", row.run_name);
  field("median_seconds", row.median_seconds);
  field("spread", row.spread);
  field("setup_seconds", row.setup_seconds);
  field("verification_error", row.verification_error);
  field("group", row.group);
  field("round_ms", row.round_ms);
}

void fields(CalibrationRounds& row, const auto& field) {
  field("twin_ms", row.control_ms);
  field("copy_ms", row.copy_ms);
  field("arithmetic_ms", row.arithmetic_ms);
}

void fields(Group& row, const auto& field) {
  field("group", row.number);
  fields(row.setting, field);
  field("rounds", row.rounds);
  field("twin", row.control);
  estimate_fields(row.control_ratio, "twin_ratio", field);
  field("copy_seconds", row.copy_seconds);
  field("arithmetic_seconds", row.arithmetic_seconds);
  estimate_fields(row.baseline_in_copies, "baseline_in_copies", field);
  field("slower_turn", row.slower_turn);
  field("cut_short", row.cut_short);
  field("repeated_turns", row.repeated_turns);
}

void fields(CoreKind& row, const auto& field) {
  field("cpus", row.cpus);
  field("cores", row.cores);
}

void fields(Hardware& row, const auto& field) {
  field("cpu_model", row.cpu_model);
  field("packages", row.packages);
  field("numa_nodes", row.numa_nodes);
  field("cores", row.cores);
  field("hardware_threads", row.hardware_threads);
  field("allowed_cpus", row.allowed_cpus);
  field("cache_bytes", row.cache_bytes);
  field("cpu_quota", row.cpu_quota);
  field("total_cache_bytes", row.total_cache_bytes);
  field("cores_per_package", row.cores_per_package);
  field("cores_per_numa_node", row.cores_per_numa_node);
  field("core_kinds", row.core_kinds, !row.core_kinds.empty());
  field("cache_size_assumed", row.cache_size_assumed, row.cache_size_assumed);
  field("described_by", row.described_by, !row.described_by.empty());
}

void fields(Environment& row, const auto& field) {
  field("edgemetrics_version", row.version);
  field("commit", row.commit);
  field("compiler", row.compiler);
  field("flags", row.flags);
  field("simd_target", row.simd_target);
  field("openmp_runtime", row.openmp_runtime);
  field("huge_pages", row.huge_pages);
  field("topology", row.topology);
  field("described_topology", row.described_topology);
  field("literal_flags", row.literal_flags);
  field("binding", row.binding);
  field("binding_policy", row.binding_policy);
  field("binding_places", row.binding_places);
}

void fields(MeshRow& row, const auto& field) {
  field("name", row.name);
  field("order", row.order);
  field("dimension", row.dimension);
  field("nodes", row.nodes);
  field("edges", row.edges);
  field("cells", row.cells);
  field("boundary_faces", row.boundary_faces);
  field("fingerprint", row.fingerprint);
  field("topology_seconds", row.topology_seconds);
  field("normals_copy_seconds", row.normals_copy_seconds);
  field("reference_sample_interval", row.reference_sample_interval);
}

void fields(MeshIdentity& row, const auto& field) {
  field("name", row.name);
  field("fingerprint", row.fingerprint);
}

void fields(LimitRow& row, const auto& field) {
  field("threads", row.threads);
  field("bytes_per_second", row.bytes_per_second);
  field("flops_per_second", row.flops_per_second);
  field("barrier_seconds", row.barrier_seconds);
}

void fields(SkippedRow& row, const auto& field) {
  field("name", row.name);
  field("reason", row.reason);
}

void fields(OperationsRow& row, const auto& field) {
  field("dimension", row.dimension);
  field("algorithm", row.algorithm);
  field("additions", row.additions);
  field("multiplications", row.multiplications);
  field("paper_additions", row.paper_additions);
  field("paper_multiplications", row.paper_multiplications);
  field("shape", row.shape);
}

void fields(TimesRow& row, const auto& field) {
  field("dimension", row.dimension);
  field("mesh", row.mesh);
  field("variant", row.variant);
  field("threads", row.threads);
  field("mean_seconds", row.mean_seconds);
  field("stddev_seconds", row.stddev_seconds);
  field("ratio", row.ratio.value);
  field("predicted_ratio", row.predicted_ratio);
  field("paper_seconds", row.paper_seconds);
  field("paper_ratio", row.paper_ratio);
  interval_fields(row.ratio, "ratio", field);
  estimate_fields(row.literal_ratio, "literal_ratio", field);
  estimate_fields(row.called_ratio, "called_ratio", field);
  field("median_seconds", row.median_seconds);
}

void fields(CheckRow& row, const auto& field) {
  field("mesh", row.mesh);
  field("variant", row.variant);
  field("check", row.check);
  field("error", row.error);
  field("passed", row.passed);
}

void fields(ConvergenceRow& row, const auto& field) {
  field("dimension", row.dimension);
  field("side", row.side);
  field("mean_error", row.mean_error);
  field("max_error", row.max_error);
  field("order", row.order);
}

void fields(RoundingRow& row, const auto& field) {
  field("aspect_ratio", row.aspect_ratio);
  field("rotated", row.rotated);
  field("distance", row.distance);
  field("algorithm", row.algorithm);
  field("error", row.error);
}

/// The paper's tables, which have an object of their own in the context.
struct PaperRows {
  ResultsFile& file;
};

void fields(PaperRows& rows, const auto& field) {
  field("operations", rows.file.paper_operations);
  field("times", rows.file.paper_times, true);
  field("shape_operations", rows.file.shape_operations, true);
}

/// Our part of `context`, after its schema version.
void fields(ResultsFile& file, const auto& field) {
  field("command", file.command);
  field("complete", file.complete);
  fields(file.environment, field);
  field("meshes", file.meshes);
  field("limits", file.limits);
  field("references", file.references);
  field("skipped", file.skipped);
  field("groups", file.groups, true);
  PaperRows paper{file};
  field("paper", paper, !file.paper_operations.empty());
  field("peak_memory_bytes", file.peak_memory_bytes);
  field("planned_memory_bytes", file.planned_memory_bytes);
  field("studied_mesh", file.studied_mesh);
  field("checks", file.checks, !file.checks.empty());
  field("convergence", file.convergence, !file.convergence.empty());
  field("rounding", file.rounding, !file.rounding.empty());
}

}  // namespace edgemetrics
