// The OpenMP runtimes in this process: GCC's libgomp, and libomp or libiomp5 of Clang and Intel.
//
// Under OMP_PROC_BIND or OMP_PLACES, libgomp binds the first thread as it loads. The others start
// later and take that thread's CPUs for the whole machine. So where both kinds are loaded along
// with this code, it gives the thread its CPUs back.
#pragma once

#include <cstddef>

namespace edgemetrics {

/// Throws InvalidArgument if a runtime has lost its CPUs to libgomp all the same, as one does that
/// starts before this code is loaded, or is loaded after it.
void require_unconfined_runtimes();

/// The stack that our runtime gives to a thread, or 0 for the system's default.
std::size_t runtime_stack_bytes();

/// A runtime that was loaded along with this code, or after it, cannot have a team yet.
bool runtime_was_loaded_earlier();

}  // namespace edgemetrics
