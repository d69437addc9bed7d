// Loading an hwloc topology, and reading its kinds of core.
#pragma once

#include <hwloc.h>

#include <memory>
#include <string>
#include <vector>

namespace edgemetrics {

using HardwareTopology = std::unique_ptr<hwloc_topology, void (*)(hwloc_topology_t)>;
using CpuSet = std::unique_ptr<hwloc_bitmap_s, void (*)(hwloc_bitmap_t)>;

inline CpuSet empty_cpu_set() { return {hwloc_bitmap_alloc(), hwloc_bitmap_free}; }

/// The first that is set of the variables by which hwloc takes a description; else empty.
std::string describing_variable();

/// Throws InvalidArgument where hwloc itself would fall back on this machine in silence.
HardwareTopology topology_from_environment();
/// Returns this machine's topology, whatever the variables say.
HardwareTopology real_topology();
HardwareTopology synthetic_topology(const std::string& description);

/// The CPUs of each kind, the fastest first. hwloc tells apart cores that differ by a few
/// megahertz, as those of one chip do; here they are of one kind.
std::vector<CpuSet> cpus_by_kind(hwloc_topology_t topology);

}  // namespace edgemetrics
