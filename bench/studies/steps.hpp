// What `scale` will measure, sized to the machine. Nothing here measures.
#pragma once

#include "bench/machine/placement.hpp"
#include "bench/measure/workload.hpp"

namespace edgemetrics {

/// What the user asked for.
struct Experiment {
  MeshRequest mesh;
  std::vector<std::string> orders;
  std::vector<const Variant*> variants;
  std::vector<int> threads;  // rising; serial variants run once, at 1
  bool through_api = false;  // also time the variants' routes through the C interface

  /// Returns the benchmarks of the variants that suit the mesh.
  std::vector<Benchmark> benchmarks(const MeshSize& size) const;
};

/// An experiment on one mesh in one order.
struct Step {
  std::string kind;  // paper, strong, weak or size
  Experiment experiment;
  MeshSize size;

  const std::string& order() const { return experiment.orders.front(); }
  std::string title() const {
    return kind + ", " + experiment.mesh.display_name() + ", " + order();
  }
};

/// A generated grid is made smaller if it would take more than this share of the memory.
inline constexpr double most_memory_share = 0.7;

/// The least that an experiment takes on this mesh: one benchmark at a time, beside its references.
double least_bytes_for(const Experiment& experiment, const MeshSize& size, const Machine& machine);

/// Sizes generated grids by the caches, within `memory` bytes.
class StepPlanner {
 public:
  StepPlanner(const Placement& placement, double memory) : placement_(placement), memory_(memory) {}

  /// A cube that is well past all the last-level caches together.
  GridSpec default_grid(const Experiment& experiment) const;

  /// The mesh in each order, at every thread count.
  static std::vector<Step> strong(const Experiment& experiment, const MeshSize& size);

  /// Grids of this kind with equal cells per thread, from one thread on. The largest has `cells`,
  /// unless that would leave one thread a grid that fits in its cache.
  std::vector<Step> weak(const Experiment& experiment, const GridSpec& kind, double cells) const;

  /// Grids from inside the L1 cache to `most_cells`, at the most threads. If that is 0, to far
  /// beyond the last level.
  std::vector<Step> sizes(const Experiment& experiment, const GridSpec& kind,
                          double most_cells) const;

  /// A sentence if the step's data fits in the cache of one of its teams; else empty.
  std::string cache_warning(const Step& step) const;

 private:
  /// The grid itself, or the largest of its kind that can be numbered and timed.
  GridSpec within_limits(GridSpec grid, const Experiment& experiment) const;

  const Placement& placement_;
  double memory_;
};

}  // namespace edgemetrics
