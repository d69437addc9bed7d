#pragma once

#include <optional>
#include "bench/machine/placement.hpp"

namespace edgemetrics {

// Defined by cmake/WriteBuildInfo.cmake.

extern const char* const build_version;
extern const char* const build_commit;
extern const char* const build_compiler;
extern const char* const build_flags;
extern const char* const build_literal_flags;

/// The machine, as far as the process may use it.
struct Hardware {
  std::string cpu_model;
  int packages = 0;
  int numa_nodes = 0;
  int cores = 0;
  int hardware_threads = 0;
  std::string allowed_cpus;
  std::vector<std::size_t> cache_bytes;
  std::optional<double> cpu_quota{};
  // Results files have these from version 3 on.
  std::optional<std::size_t> total_cache_bytes{};
  std::optional<int> cores_per_package{};
  std::optional<int> cores_per_numa_node{};
  std::vector<CoreKind> core_kinds{};
  bool cache_size_assumed = false;
  std::string described_by{};  // the variable that it came from, if it was not found
};

/// Everything besides the mesh that bears on a time.
struct Environment {
  std::string version;
  std::string commit;
  std::string compiler;
  std::string flags;
  std::string simd_target;  // as Highway names it
  std::string openmp_runtime;
  std::string huge_pages;
  Hardware topology;
  /// Another machine, that the run was sized for.
  std::optional<Hardware> described_topology{};
  std::optional<std::string> literal_flags{};
  // These are set only where something is timed.
  std::optional<std::string> binding{};
  std::optional<std::string> binding_policy{};
  std::optional<std::string> binding_places{};

  static Environment of(const Machine& machine);
  static Environment of(const Placement& placement);
};

}  // namespace edgemetrics
