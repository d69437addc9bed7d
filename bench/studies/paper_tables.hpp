// The paper's three tables, ours beside them. Each is printed and kept in the study's results.
#pragma once

#include "bench/studies/study.hpp"

namespace edgemetrics {

/// Tables 1 and 2.
void tabulate_operations(Study& study);

/// Table 3, with the called, literal and tuned loops, and under it the ring kernels.
void tabulate_times(Study& study, bool quick, int threads);

/// The largest grid of this kind, up to `wanted`, whose tables fit in `memory` bytes. With
/// `team_copies` each thread count copies the inputs.
GridSpec largest_paper_grid(GridSpec wanted, double memory, bool team_copies = false);

}  // namespace edgemetrics
