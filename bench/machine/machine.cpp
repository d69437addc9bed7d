#include "bench/machine/machine.hpp"

#include <omp.h>

#include <cstring>
#include <map>
#include <set>

#include "base/control_groups.hpp"
#include "base/parallel.hpp"
#include "edgemetrics/errors.hpp"

namespace edgemetrics {
namespace {

/// The hardware threads below an object, taking its children in turn or one after another.
// NOLINTNEXTLINE(misc-no-recursion): the topology is a shallow tree
std::vector<hwloc_obj_t> hardware_threads_below(hwloc_obj_t object, bool in_turn) {
  if (object->type == HWLOC_OBJ_PU) return {object};
  std::multimap<std::size_t, hwloc_obj_t> by_turn;
  for (unsigned child = 0; child < object->arity; ++child) {
    std::size_t turn = 0;
    for (hwloc_obj_t unit : hardware_threads_below(object->children[child], in_turn)) {
      by_turn.emplace(in_turn ? turn++ : 0, unit);
    }
  }
  std::vector<hwloc_obj_t> units;
  units.reserve(by_turn.size());
  for (const auto& entry : by_turn) units.push_back(entry.second);
  return units;
}

std::string list_of_cpus(hwloc_const_bitmap_t cpus) {
  std::string list(std::size_t(hwloc_bitmap_list_snprintf(nullptr, 0, cpus)), ' ');
  hwloc_bitmap_list_snprintf(list.data(), list.size() + 1, cpus);
  return list;
}

/// Innermost first.
std::vector<hwloc_obj_t> caches_above(hwloc_obj_t unit) {
  std::vector<hwloc_obj_t> caches;
  for (hwloc_obj_t object = unit; object != nullptr; object = object->parent) {
    if (hwloc_obj_type_is_dcache(object->type) != 0) caches.push_back(object);
  }
  return caches;
}

}  // namespace

Machine::Machine() : Machine(topology_from_environment(), describing_variable()) {}

Machine Machine::real() { return {real_topology(), ""}; }

Machine::Machine(HardwareTopology topology, std::string described_by)
    : described_by_(std::move(described_by)),
      cpu_quota_(std::numeric_limits<double>::infinity()),
      topology_(std::move(topology)) {
  if (hwloc_topology_is_thissystem(topology_.get()) != 0) keep_to_allowed_cpus();
  kinds_ = cpus_by_kind(topology_.get());
}

void Machine::keep_to_allowed_cpus() {
  cpu_quota_ = edgemetrics::cpu_quota();
  const CpuSet allowed = empty_cpu_set();
  // With places in force the runtime has already narrowed this thread to the first of them.
  const bool placed = omp_get_proc_bind() != omp_proc_bind_false;
  for (int place = 0; placed && place < omp_get_num_places(); ++place) {
    std::vector<int> cpus(omp_get_place_num_procs(place));
    omp_get_place_proc_ids(place, cpus.data());
    for (const int cpu : cpus) hwloc_bitmap_set(allowed.get(), unsigned(cpu));
  }
  if (hwloc_bitmap_iszero(allowed.get()) != 0)
    hwloc_get_cpubind(topology_.get(), allowed.get(), HWLOC_CPUBIND_THREAD);
  hwloc_topology_restrict(topology_.get(), allowed.get(), HWLOC_RESTRICT_FLAG_REMOVE_CPULESS);
}

Machine::Machine(const std::string& description, const std::string& allowed_cpus, double cpu_quota)
    : cpu_quota_(cpu_quota), topology_(synthetic_topology(description)) {
  const CpuSet allowed = empty_cpu_set();
  if (allowed_cpus.empty() || hwloc_bitmap_list_sscanf(allowed.get(), allowed_cpus.c_str()) != 0)
    return;
  hwloc_topology_restrict(topology_.get(), allowed.get(), HWLOC_RESTRICT_FLAG_REMOVE_CPULESS);
}

int Machine::count(hwloc_obj_type_t type) const {
  return std::max(hwloc_get_nbobjs_by_type(topology_.get(), type), 0);
}

int Machine::cores() const {
  return count(HWLOC_OBJ_CORE) > 0 ? count(HWLOC_OBJ_CORE) : hardware_threads();
}

int Machine::capacity() const { return std::min(hardware_threads(), threads_within(cpu_quota_)); }

int Machine::default_team() const { return std::min({cores(), capacity(), default_threads()}); }

hwloc_obj_t Machine::unit_of(unsigned cpu) const {
  return hwloc_get_pu_obj_by_os_index(topology_.get(), cpu);
}

/// 0 for the fastest.
int Machine::kind_of(hwloc_obj_t unit) const {
  const auto has_it = [&](const CpuSet& cpus) {
    return hwloc_bitmap_isset(cpus.get(), unit->os_index) != 0;
  };
  return int(std::find_if(kinds_.begin(), kinds_.end(), has_it) - kinds_.begin());
}

int Machine::cores_in_first(hwloc_obj_type_t type) const {
  hwloc_obj_t first = hwloc_get_obj_by_type(topology_.get(), type, 0);
  if (first == nullptr) return 0;
  return hwloc_get_nbobjs_inside_cpuset_by_type(topology_.get(), first->cpuset, HWLOC_OBJ_CORE);
}

std::vector<CoreKind> Machine::core_kinds() const {
  std::vector<CoreKind> kinds;
  kinds.reserve(kinds_.size());
  for (const CpuSet& cpus : kinds_) {
    kinds.push_back({list_of_cpus(cpus.get()), hwloc_get_nbobjs_inside_cpuset_by_type(
                                                   topology_.get(), cpus.get(), HWLOC_OBJ_CORE)});
  }
  if (kinds.size() == 1) kinds.clear();
  return kinds;
}

std::vector<std::size_t> Machine::cache_bytes() const {
  std::vector<std::size_t> sizes;
  for (hwloc_obj_t cache : caches_above(unit_of(cpus_for(1, Binding::compact).front())))
    sizes.push_back(cache->attr->cache.size);
  return sizes;
}

std::size_t Machine::known_cache_bytes_of(int threads, Binding binding) const {
  std::set<hwloc_obj_t> reached;
  for (const unsigned cpu : cpus_for(threads, binding)) {
    const std::vector<hwloc_obj_t> caches = caches_above(unit_of(cpu));
    if (!caches.empty() && caches.back()->attr->cache.depth > 1) reached.insert(caches.back());
  }
  std::size_t bytes = 0;
  for (hwloc_obj_t cache : reached) bytes += cache->attr->cache.size;
  return bytes;
}

bool Machine::knows_cache_size() const {
  return known_cache_bytes_of(cores(), Binding::compact) > 0;
}

std::size_t Machine::cache_bytes_of(int threads, Binding binding) const {
  constexpr std::size_t assumed = std::size_t{32} << 20;
  const std::size_t bytes = known_cache_bytes_of(threads, binding);
  return bytes > 0 ? bytes : assumed;
}

std::optional<double> Machine::described_memory() const {
  // hwloc gives each memory node 1 GiB where a description is silent, and exports that as a fact.
  constexpr double default_of_hwloc = 1 << 30;
  const auto bytes = double(hwloc_get_root_obj(topology_.get())->total_memory);
  const char* const synthetic = std::getenv("HWLOC_SYNTHETIC");
  const bool is_stated = synthetic != nullptr && std::strstr(synthetic, "memory=") != nullptr;
  if (bytes == 0 || (!is_stated && bytes == default_of_hwloc * count(HWLOC_OBJ_NUMANODE)))
    return {};
  return bytes;
}

std::string Machine::cpu_model() const {
  hwloc_obj_t package = hwloc_get_obj_by_type(topology_.get(), HWLOC_OBJ_PACKAGE, 0);
  const char* model =
      package == nullptr ? nullptr : hwloc_obj_get_info_by_name(package, "CPUModel");
  return model == nullptr ? "unknown CPU" : model;
}

std::string Machine::allowed_cpus() const {
  return list_of_cpus(hwloc_topology_get_topology_cpuset(topology_.get()));
}

std::vector<int> Machine::thread_counts() const {
  std::set<int> counts{cores(), capacity()};
  for (int threads = 1; threads < cores(); threads *= 2) counts.insert(threads);
  for (const hwloc_obj_type_t type : {HWLOC_OBJ_NUMANODE, HWLOC_OBJ_PACKAGE})
    counts.insert(std::max(1, cores_in_first(type)));
  if (const auto kinds = core_kinds(); !kinds.empty()) counts.insert(std::max(1, kinds[0].cores));
  return {counts.begin(), counts.upper_bound(capacity())};
}

std::vector<unsigned> Machine::cpus_for(int threads, Binding binding) const {
  auto units =
      hardware_threads_below(hwloc_get_root_obj(topology_.get()), binding == Binding::spread);
  const auto rank = [&](hwloc_obj_t unit) {
    return std::pair(unit->parent->type == HWLOC_OBJ_CORE ? unit->sibling_rank : 0, kind_of(unit));
  };
  std::stable_sort(units.begin(), units.end(),
                   [&](hwloc_obj_t a, hwloc_obj_t b) { return rank(a) < rank(b); });
  std::vector<hwloc_obj_t> chosen(threads);
  for (std::size_t thread = 0; thread < chosen.size(); ++thread)
    chosen[thread] = units[thread % units.size()];
  // Neighbouring threads work on neighbouring parts of the mesh, so they should sit together.
  std::sort(chosen.begin(), chosen.end(),
            [](hwloc_obj_t a, hwloc_obj_t b) { return a->logical_index < b->logical_index; });
  std::vector<unsigned> cpus;
  cpus.reserve(chosen.size());
  for (hwloc_obj_t unit : chosen) cpus.push_back(unit->os_index);
  return cpus;
}

std::vector<unsigned> Machine::peers_of_first_cpu(int threads, Binding binding) const {
  hwloc_obj_t first = unit_of(cpus_for(1, binding).front());
  std::vector<unsigned> cpus = cpus_for(std::min(threads, cores()), binding);
  std::erase_if(cpus, [&](unsigned cpu) {
    return kind_of(unit_of(cpu)) != kind_of(first) ||
           hwloc_bitmap_isequal(unit_of(cpu)->nodeset, first->nodeset) == 0;
  });
  return cpus;
}

void Machine::pin_thread(unsigned cpu) const {
  // A refusal is not fatal: the record shows where the threads really ran.
  hwloc_set_cpubind(topology_.get(), unit_of(cpu)->cpuset, HWLOC_CPUBIND_THREAD);
}

void Machine::unpin_threads() const {
  hwloc_set_cpubind(topology_.get(), hwloc_topology_get_topology_cpuset(topology_.get()),
                    HWLOC_CPUBIND_PROCESS);
}

int threads_within(double cpu_quota) {
  return int(std::clamp(cpu_quota, 1.0, double(max_threads)));
}

}  // namespace edgemetrics
