// The processors this process may use, and where threads go on them.
#pragma once

#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "bench/machine/topology_source.hpp"

namespace edgemetrics {

/// `compact` fills one package's cores before the next; `spread` deals threads out over packages,
/// memory nodes and caches. Both use every core once before any second hardware thread, and
/// on a hybrid CPU the faster kind of core before the slower.
enum class Binding { compact, spread, none };

struct CoreKind {
  std::string cpus;
  int cores = 0;
};

class Machine {
 public:
  /// This machine, cut down to the process's cpuset, or to the user's OMP_PLACES; or the one that
  /// hwloc's variables describe. Throws InvalidArgument if that cannot be loaded.
  Machine();
  /// This machine, whatever those variables say.
  static Machine real();
  /// An hwloc synthetic topology such as "pack:2 core:4 pu:2", cut down to a list such as "0-3,8".
  explicit Machine(const std::string& description, const std::string& allowed_cpus = "",
                   double cpu_quota = std::numeric_limits<double>::infinity());

  /// The variable that the topology came from; empty if it was found.
  const std::string& described_by() const { return described_by_; }
  /// Threads cannot be pinned on such a machine.
  bool is_elsewhere() const {
    return !described_by_.empty() && hwloc_topology_is_thissystem(topology_.get()) == 0;
  }

  int count(hwloc_obj_type_t type) const;
  int cores() const;
  int hardware_threads() const { return count(HWLOC_OBJ_PU); }
  bool has_several_memory_nodes() const { return count(HWLOC_OBJ_NUMANODE) > 1; }
  /// The cores of the first package or memory node; 0 if there is none.
  int cores_in_first(hwloc_obj_type_t type) const;
  /// The fastest first. Empty if all cores are alike, or nearly so.
  std::vector<CoreKind> core_kinds() const;
  /// Returns the size of each level of data cache that a lone thread has, innermost first.
  std::vector<std::size_t> cache_bytes() const;
  bool knows_cache_size() const;
  /// Returns the total size of the last-level caches that such a team reaches. An unknown size is
  /// assumed.
  std::size_t cache_bytes_of(int threads, Binding binding) const;
  std::size_t total_cache_bytes() const { return cache_bytes_of(cores(), Binding::compact); }
  /// The bytes of a machine that is elsewhere, if its description gives them.
  std::optional<double> described_memory() const;
  std::string cpu_model() const;
  std::string allowed_cpus() const;
  /// The CPUs' worth of time that control groups allow; infinite if they set no limit.
  double cpu_quota() const { return cpu_quota_; }
  /// How many threads can run without waiting for each other, given the CPUs and that quota.
  int capacity() const;

  /// Powers of two, and each count at which a memory node, a package, the fastest kind of core or
  /// the machine is full, up to the capacity.
  std::vector<int> thread_counts() const;
  /// Returns one thread per core, unless the quota or OpenMP's default allows fewer.
  int default_team() const;

  /// The operating system's number of the CPU for each thread.
  std::vector<unsigned> cpus_for(int threads, Binding binding) const;

  /// The cores of such a team that can stand in for a lone thread's: those of the same kind, on the
  /// same memory node.
  std::vector<unsigned> peers_of_first_cpu(int threads, Binding binding) const;

  /// Moves the calling thread to one CPU.
  void pin_thread(unsigned cpu) const;
  /// Lets every thread of the process use every allowed CPU again.
  void unpin_threads() const;

 private:
  Machine(HardwareTopology topology, std::string described_by);

  void keep_to_allowed_cpus();
  hwloc_obj_t unit_of(unsigned cpu) const;
  int kind_of(hwloc_obj_t unit) const;
  std::size_t known_cache_bytes_of(int threads, Binding binding) const;

  std::string described_by_;
  double cpu_quota_;
  HardwareTopology topology_;
  std::vector<CpuSet> kinds_;
};

/// The whole CPUs in a quota, from 1 to max_threads.
int threads_within(double cpu_quota);

}  // namespace edgemetrics
