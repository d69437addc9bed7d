// The one place that starts a team of threads. The OpenMP runtime does not say whether it can.
// Where it cannot make a thread it ends the program, and in a forked child it waits for threads
// that are gone.
#pragma once

#include <sys/types.h>

#include "base/callback.hpp"

namespace edgemetrics {

inline constexpr int max_threads = 4096;

/// OpenMP's default team size.
int default_threads();

/// `threads`, or the default for 0, if that many can be started; otherwise 1. Never a size between,
/// since the runtime would end the caller's other threads, with their pinning and their
/// threadprivate values.
int whole_team_or_one(int threads);

/// Calls work(member, size) on each thread of a team of whole_team_or_one(threads), or of fewer if
/// OpenMP grants fewer. `work` must not throw.
void run_team(int threads, Callback<int, int> work);

/// Whether the runtime could make so many more threads. It makes as many like them, and ends them.
bool can_make_threads(int count);

// A thread's number is the kernel's.
pid_t this_thread_number();
bool is_alive(pid_t thread);

}  // namespace edgemetrics
