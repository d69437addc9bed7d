// The paper's three tables, ours beside them. Each is printed and kept in context.paper.
#pragma once

#include "bench/studies/study.hpp"

namespace edgemetrics {

/// Tables 1 and 2.
void tabulate_operations(Study& study);

/// Table 3, and under it the fastest threaded variants.
void tabulate_times(Study& study, bool quick, int threads);

/// The largest grid of this kind, up to `wanted`, whose tables fit in `memory` bytes.
GridSpec largest_paper_grid(GridSpec wanted, double memory);

}  // namespace edgemetrics
