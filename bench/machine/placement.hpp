// Who decides where threads run, and where they really ran.
#pragma once

#include <optional>

#include "bench/machine/machine.hpp"

namespace edgemetrics {

/// The binding that was asked for, unless OpenMP's variables overrule it.
class Placement {
 public:
  Placement(const Machine& machine, Binding asked);

  const Machine& machine() const { return machine_; }
  /// What the program does itself: `none` if the runtime places threads or OMP_PROC_BIND is false.
  Binding binding() const { return binding_; }

  /// The CPUs on which the first thread takes turns, beside teams of up to this size. Empty if the
  /// program does not pin.
  std::vector<unsigned> lead_cpus(int threads) const;

  /// The last-level cache that a team reaches. Threads that we do not pin may be anywhere.
  std::size_t cache_bytes_of(int threads) const;

  /// compact, spread, none, or OMP_PLACES if the runtime places threads.
  std::string name() const;
  /// The runtime's policy: false, true, primary, close or spread.
  static std::string runtime_policy();
  /// The runtime's places, such as "{0,1},{2,3}"; empty if it places no threads.
  static std::string runtime_places();

 private:
  const Machine& machine_;
  Binding binding_;
};

struct TeamWhereabouts {
  std::vector<int> cpus;  // of each thread that OpenMP granted
  bool crowded = false;   // some of them are confined to fewer CPUs than their number
};

/// `allowed` holds each thread's CPUs, in rising order.
bool is_crowded(const std::vector<std::vector<int>>& allowed);

/// Throws unless they can be started. One thread in their place would falsify what is reported.
void require_team(int threads);

/// Pins a team of this size, and frees its threads again when it goes out of scope. A team of
/// another size must not start meanwhile: OpenMP would replace threads, and new ones inherit the
/// first one's CPU.
class PinnedTeam {
 public:
  /// A lone thread goes to `lead`. In a team that has that CPU, the first thread swaps for it, so
  /// that no other is left spinning there.
  PinnedTeam(const Placement& placement, int threads, std::optional<unsigned> lead = {});
  PinnedTeam(const PinnedTeam&) = delete;
  PinnedTeam& operator=(const PinnedTeam&) = delete;
  ~PinnedTeam();

  TeamWhereabouts whereabouts() const;

 private:
  const Placement& placement_;
  int threads_;
};

}  // namespace edgemetrics
