// The studies that the commands run.
#pragma once

#include "bench/studies/study.hpp"

namespace edgemetrics {

/// One mesh at every order and thread count.
void run_bench(Study& study, const Experiment& experiment);

/// `seconds` has each one's forecast.
void run_steps(Study& study, const std::vector<Step>& steps, std::vector<double> seconds);

struct PaperOptions {
  bool quick = false;
  bool details = false;  // also print what lies beyond the paper; a results file has it anyway
};

/// Tables 1 and 2.
void tabulate_operations(Study& study, const PaperOptions& options);

/// Table 3, with the called, literal and tuned loops, and the ring kernels on `threads`.
void tabulate_times(Study& study, const PaperOptions& options, int threads);

/// The largest grid of this kind, up to `wanted`, whose tables fit in `memory` bytes. With
/// `team_copies` each thread count copies the inputs.
GridSpec largest_paper_grid(GridSpec wanted, double memory, bool team_copies = false);

}  // namespace edgemetrics
