#include "bench/machine/topology_source.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <cstdlib>
#include <map>
#include <sstream>

#include "base/team.hpp"
#include "edgemetrics/errors.hpp"

namespace edgemetrics {
namespace {

/// They stand in hwloc's order of precedence.
constexpr std::array<const char*, 4> describing_variables{"HWLOC_FSROOT", "HWLOC_CPUID_PATH",
                                                          "HWLOC_SYNTHETIC", "HWLOC_XMLFILE"};

std::string value_of_variable(const char* name) {
  const char* const value = std::getenv(name);
  return value == nullptr ? "" : value;
}

/// Returns null if it cannot be loaded.
HardwareTopology try_loading(int (*set_source)(hwloc_topology_t, const char*) = nullptr,
                             const std::string& source = "") {
  hwloc_topology_t started = nullptr;
  if (hwloc_topology_init(&started) != 0) throw Error("hwloc cannot start");
  HardwareTopology topology(started, hwloc_topology_destroy);
  if ((set_source != nullptr && set_source(started, source.c_str()) != 0) ||
      hwloc_topology_load(started) != 0)
    topology.reset();
  return topology;
}

/// hwloc would take minutes to build a huge machine, so its levels are multiplied out first.
double threads_in_synthetic(const std::string& description) {
  // Attributes and memory nodes stand in brackets.
  std::string levels;
  int depth = 0;
  for (const char letter : description) {
    depth += letter == '(' || letter == '[' ? 1 : 0;
    levels += depth > 0 ? ' ' : letter;
    depth -= letter == ')' || letter == ']' ? 1 : 0;
  }
  double threads = 1;
  std::istringstream words(levels);
  for (std::string word; words >> word;)
    threads *= std::max(1.0, std::strtod(word.c_str() + (word.find(':') + 1), nullptr));
  return threads;
}

void require_within_limit(const char* variable, double threads) {
  if (threads <= max_threads) return;
  throw InvalidArgument(fmt::format(
      "{} describes a machine of {:.0f} hardware threads, which is past the limit of {}", variable,
      threads, max_threads));
}

using KindFacts = std::map<std::string, std::string>;

KindFacts facts_of_kind(hwloc_topology_t topology, int kind, hwloc_bitmap_t cpus) {
  unsigned count = 0;
  hwloc_info_s* infos = nullptr;
  hwloc_cpukinds_get_info(topology, unsigned(kind), cpus, nullptr, &count, &infos, 0);
  KindFacts facts;
  for (unsigned i = 0; i < count; ++i) facts[infos[i].name] = infos[i].value;
  return facts;
}

/// Binned and favoured cores are within 5% of each other, and efficiency cores 20% or more slower.
bool nearly_alike(const KindFacts& one, const KindFacts& other) {
  if (one.empty() || one.size() != other.size()) return false;
  for (const auto& [name, text] : one) {
    const auto same = other.find(name);
    if (same == other.end()) return false;
    const double a = std::strtod(text.c_str(), nullptr),
                 b = std::strtod(same->second.c_str(), nullptr);
    if (text != same->second && !(std::abs(a - b) < 0.1 * std::max(a, b))) return false;
  }
  return true;
}

}  // namespace

std::string describing_variable() {
  for (const char* name : describing_variables) {
    if (!value_of_variable(name).empty()) return name;
  }
  return "";
}

HardwareTopology topology_from_environment() {
  for (const auto& [name, set_source] :
       {std::pair("HWLOC_SYNTHETIC", &hwloc_topology_set_synthetic),
        std::pair("HWLOC_XMLFILE", &hwloc_topology_set_xml)}) {
    const std::string source = value_of_variable(name);
    if (source.empty()) continue;
    if (set_source == &hwloc_topology_set_synthetic)
      require_within_limit(name, threads_in_synthetic(source));
    if (HardwareTopology topology = try_loading(set_source, source)) {
      require_within_limit(name, hwloc_get_nbobjs_by_type(topology.get(), HWLOC_OBJ_PU));
      return topology;
    }
    throw InvalidArgument(fmt::format(
        "{} is \"{}\", which hwloc cannot load; mend it, or unset it to use this machine", name,
        source));
  }
  if (HardwareTopology topology = try_loading()) return topology;
  throw Error("hwloc cannot load the topology of this machine");
}

HardwareTopology real_topology() {
  // hwloc has no other way to overrule them.
  std::map<const char*, std::string> hidden;
  for (const char* name : describing_variables) {
    if (std::getenv(name) != nullptr) hidden[name] = value_of_variable(name);
    unsetenv(name);
  }
  HardwareTopology topology = topology_from_environment();
  for (const auto& [name, value] : hidden) setenv(name, value.c_str(), 1);
  return topology;
}

HardwareTopology synthetic_topology(const std::string& description) {
  if (HardwareTopology topology = try_loading(hwloc_topology_set_synthetic, description))
    return topology;
  throw Error("hwloc cannot load the topology " + description);
}

std::vector<CpuSet> cpus_by_kind(hwloc_topology_t topology) {
  std::vector<CpuSet> kinds;
  KindFacts fastest_of_kind;
  // hwloc numbers the kinds from the slowest, if it can rank them.
  for (int kind = hwloc_cpukinds_get_nr(topology, 0) - 1; kind >= 0; --kind) {
    CpuSet cpus = empty_cpu_set();
    const KindFacts facts = facts_of_kind(topology, kind, cpus.get());
    if (nearly_alike(fastest_of_kind, facts)) {
      hwloc_bitmap_or(kinds.back().get(), kinds.back().get(), cpus.get());
    } else {
      kinds.push_back(std::move(cpus));
      fastest_of_kind = facts;
    }
  }
  return kinds;
}

}  // namespace edgemetrics
