// Whether a team of threads can be had. The OpenMP runtime does not say: where it cannot make a
// thread it ends the program, and in a forked child it waits for threads that are gone.
#pragma once

namespace edgemetrics {

inline constexpr int max_threads = 4096;

/// OpenMP's default team size.
int default_threads();

/// False in a child forked from a process with threads, and inside a caller's parallel region that
/// allows no further nesting.
bool can_start_team();

/// `threads`, or the default for 0, if that many can be started; otherwise 1. Never a size between,
/// since the runtime would end the caller's other threads, with their pinning and their
/// threadprivate values.
int whole_team_or_one(int threads);

}  // namespace edgemetrics
