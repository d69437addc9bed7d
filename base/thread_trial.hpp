// Finds out whether the OpenMP runtime could make more threads, by making as many like them.
#pragma once

#include <sys/types.h>

namespace edgemetrics {

/// The threads are gone again when it returns.
bool can_make_threads(int count);

/// `thread` is the kernel's number for a thread of this process.
bool is_alive(pid_t thread);

pid_t this_thread_number();

}  // namespace edgemetrics
