// Finds how long a team's threads were kept from their CPUs, by other processes or by the host of a
// virtual machine. The control cannot show that, since it loses as much as the loop that it copies.
#pragma once

#include <istream>
#include <map>
#include <optional>
#include <vector>

namespace edgemetrics {

/// A turn that lost more than this share of its time says little about its loop.
inline constexpr double most_lost_share = 0.1;

/// One thread's clocks, in seconds. All stay 0 where the kernel keeps no scheduler statistics.
struct ThreadClocks {
  double wall = 0;
  double running = 0;
  double waiting = 0;  // ready to run, but without a CPU
  long sleeps = 0;
  int cpu = 0;
};

/// The share of the time between two readings in which the thread wanted a CPU and had none.
/// `stolen_share` is that in which the host ran something else on its CPU. Most kernels count that
/// time as the thread's own.
double lost_share(const ThreadClocks& before, const ThreadClocks& after, double stolen_share = 0);

/// Each thread of a team of this size reads its own.
std::vector<ThreadClocks> read_team_clocks(int threads);

/// The steal time of each CPU, in seconds, from the text of /proc/stat.
std::map<int, double> steal_times_in(std::istream& statistics);
/// Steal time is counted in steps of this many seconds.
double steal_tick();

/// What the thread that lost most has lost in one turn, since the others wait for it.
struct TurnLoss {
  double share = 0;
  double stolen_seconds = 0;
  double watched_seconds = 0;  // in which they were stolen
};

/// Watches one turn. Reading the steal times takes long on a large machine, so that is done first,
/// before the loop warms the caches.
class TurnWatch {
 public:
  TurnWatch();
  void start(int threads) { start_ = read_team_clocks(threads); }
  /// Returns nothing if the operating system does not tell.
  std::optional<TurnLoss> stop() const;

 private:
  std::map<int, double> steal_times_;
  double wall_;
  std::vector<ThreadClocks> start_;
};

}  // namespace edgemetrics
