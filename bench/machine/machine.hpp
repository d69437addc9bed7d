// The processors this process may use, and where threads go on them.
#pragma once

#include <hwloc.h>

#include <memory>
#include <string>
#include <vector>

namespace edgemetrics {

/// `compact` fills one package's cores before the next; `spread` deals threads out over packages,
/// memory nodes and caches. Both use every core once before any second hardware thread.
enum class Binding { compact, spread, none };

class Machine {
 public:
  /// This machine, cut down to the process's cpuset, or to the user's OMP_PLACES.
  Machine();
  /// An hwloc synthetic topology such as "pack:2 core:4 pu:2", cut down to a list such as "0-3,8".
  explicit Machine(const std::string& description, const std::string& allowed_cpus = "");

  int count(hwloc_obj_type_t type) const;
  int cores() const;
  int hardware_threads() const { return count(HWLOC_OBJ_PU); }
  /// Of one instance of each level of data cache, innermost first.
  std::vector<std::size_t> cache_bytes() const;
  /// Of all instances of the outermost level.
  std::size_t total_cache_bytes() const;
  std::string cpu_model() const;
  std::string allowed_cpus() const;

  /// Powers of two, and each count at which a memory node, a package or the machine is full.
  std::vector<int> thread_counts() const;
  /// One thread per core, unless OMP_NUM_THREADS asks for fewer.
  int default_team() const;

  /// The operating system's number of the CPU for each thread.
  std::vector<unsigned> cpus_for(int threads, Binding binding) const;

  /// True if OMP_PLACES or OMP_PROC_BIND is in force; threads are then left to the runtime.
  static bool user_places_threads();

  /// Pins a team of this size, and frees its threads again when it goes out of scope. A team of
  /// another size must not start meanwhile: OpenMP would replace threads, and new ones inherit
  /// the first one's CPU.
  class PinnedTeam {
   public:
    PinnedTeam(const Machine& machine, int threads, Binding binding);
    PinnedTeam(const PinnedTeam&) = delete;
    PinnedTeam& operator=(const PinnedTeam&) = delete;
    ~PinnedTeam();

    /// Where each thread that OpenMP grants is running now.
    std::vector<int> current_cpus() const;

   private:
    hwloc_topology_t topology_;
    int threads_;
    bool pinned_;
  };

 private:
  std::unique_ptr<hwloc_topology, void (*)(hwloc_topology_t)> topology_{nullptr,
                                                                        hwloc_topology_destroy};
};

}  // namespace edgemetrics
