#include "bench/machine/environment.hpp"

#include <dlfcn.h>
#include <fmt/format.h>
#include <hwy/targets.h>

#include <cmath>
#include <filesystem>
#include <fstream>
#include <utility>

#include "base/simd.hpp"

namespace edgemetrics {
namespace {

std::string openmp_runtime() {
  Dl_info library{};
  const bool found = dladdr(dlsym(RTLD_DEFAULT, "omp_get_num_threads"), &library) != 0;
  return fmt::format(
      "{} (OpenMP {})",
      found ? std::filesystem::path(library.dli_fname).filename().string() : "static", _OPENMP);
}

std::string huge_page_mode() {
  std::ifstream setting("/sys/kernel/mm/transparent_hugepage/enabled");
  for (std::string word; setting >> word;) {
    if (word.starts_with('[')) return word.substr(1, word.size() - 2);
  }
  return "unavailable";
}

Hardware hardware_of(const Machine& machine) {
  Hardware hardware{machine.cpu_model(),
                    machine.count(HWLOC_OBJ_PACKAGE),
                    machine.count(HWLOC_OBJ_NUMANODE),
                    machine.cores(),
                    machine.hardware_threads(),
                    machine.allowed_cpus(),
                    machine.cache_bytes(),
                    std::nullopt,
                    machine.total_cache_bytes(),
                    machine.cores_in_first(HWLOC_OBJ_PACKAGE),
                    machine.cores_in_first(HWLOC_OBJ_NUMANODE),
                    machine.core_kinds(),
                    !machine.knows_cache_size(),
                    machine.described_by()};
  if (std::isfinite(machine.cpu_quota())) hardware.cpu_quota = machine.cpu_quota();
  return hardware;
}

}  // namespace

Environment Environment::of(const Machine& machine) {
  Environment environment{.version = build_version,
                          .commit = build_commit,
                          .compiler = build_compiler,
                          .flags = build_flags,
                          .simd_target = hwy::TargetName(edgemetrics::simd_target()),
                          .openmp_runtime = edgemetrics::openmp_runtime(),
                          .huge_pages = huge_page_mode(),
                          .topology = hardware_of(machine),
                          .literal_flags = build_literal_flags};
  if (machine.is_elsewhere())
    environment.described_topology =
        std::exchange(environment.topology, hardware_of(Machine::real()));
  return environment;
}

Environment Environment::of(const Placement& placement) {
  Environment environment = of(placement.machine());
  environment.binding = placement.name();
  environment.binding_policy = Placement::runtime_policy();
  environment.binding_places = Placement::runtime_places();
  return environment;
}

}  // namespace edgemetrics
