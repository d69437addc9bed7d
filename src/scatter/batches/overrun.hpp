// Catches a kernel that declares a wider array than it is given, which C and Fortran cannot check.
#pragma once

#include "scatter/batches/batch_loop.hpp"
#include "scatter/batches/layout.hpp"

namespace edgemetrics {

/// Tries the kernel on the first items, with wide margins after its arrays. Throws InvalidArgument
/// if it writes to a margin, or if its results depend on one.
void probe_kernel(BatchKernel kernel, const BatchLayout& layout, const Connectivity& table);

// A kernel may overrun only for some items, so narrow guards stay after the outputs while it runs.
void set_guards(const BatchLayout& layout, double* columns);
/// Throws InvalidArgument if a guard has changed.
void check_guards(const BatchLayout& layout, const double* columns);

}  // namespace edgemetrics
