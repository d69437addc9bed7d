// Finds how long a team's threads were kept from their CPUs, by other processes or by the host of a
// virtual machine. The twin cannot show that, since it loses as much as the loop that it copies.
#pragma once

#include <vector>

namespace edgemetrics {

/// A turn that lost more than this share of its time says little about its loop.
inline constexpr double most_lost_share = 0.1;

/// Of one thread, in seconds. All stay 0 where the kernel keeps no scheduler statistics.
struct ThreadClocks {
  double wall = 0;
  double running = 0;
  double waiting = 0;  // ready to run, but without a CPU
  long sleeps = 0;
};

/// The share of the time between two readings in which the thread wanted a CPU and had none.
double lost_share(const ThreadClocks& before, const ThreadClocks& after);

/// Each thread of a team of this size reads its own.
std::vector<ThreadClocks> read_team_clocks(int threads);

/// That of the thread which lost most, since the others wait for it.
double lost_share_since(const std::vector<ThreadClocks>& before);

}  // namespace edgemetrics
