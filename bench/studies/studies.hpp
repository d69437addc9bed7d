// The studies that the commands run.
#pragma once

#include "bench/studies/study.hpp"

namespace edgemetrics {

/// One mesh at every order and thread count.
void run_bench(Study& study, const Sweep& sweep);

/// `seconds` has each one's forecast.
void run_steps(Study& study, const std::vector<Step>& steps, std::vector<double> seconds);

/// Tables 1 and 2.
void tabulate_operations(Study& study);

/// Table 3, with the called, literal and tuned loops, and under it the ring kernels.
void tabulate_times(Study& study, bool quick, int threads);

/// The largest grid of this kind, up to `wanted`, whose tables fit in `memory` bytes. With
/// `team_copies` each thread count copies the inputs.
GridSpec largest_paper_grid(GridSpec wanted, double memory, bool team_copies = false);

}  // namespace edgemetrics
