// The sequences of measurements behind `bench` and `scale`. Each prints a table per mesh.
#pragma once

#include "bench/studies/study.hpp"

namespace edgemetrics {

struct Sweep {
  MeshRequest mesh;
  std::vector<std::string> orders;
  std::vector<const Variant*> variants;
  std::vector<int> threads;  // rising; serial variants run once, at 1
  bool through_api = false;  // also time metrics/fused/owner through the C interface
};

/// One mesh at every order and thread count.
void sweep_threads(Study& study, const std::string& kind, const Sweep& sweep);

/// Generated grids of equal cells per thread; the largest has `cells` cells.
void sweep_weak(Study& study, const Sweep& sweep, const GridSpec& kind, double cells);

/// Generated grids from inside the L1 cache to far beyond the last level, at the most threads.
void sweep_sizes(Study& study, const Sweep& sweep, const GridSpec& kind, double most_cells);

/// The cells at which the sweep of sizes ends by default.
double cells_beyond_cache(const Machine& machine);

}  // namespace edgemetrics
