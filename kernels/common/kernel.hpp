// A kernel is a variant that has been prepared for one mesh and one team.
#pragma once

#include <limits>

#include "kernels/common/arrays.hpp"
#include "ring/layout/counts.hpp"

namespace edgemetrics {

class CacheModel;
struct Variant;

struct Resources {
  int threads = 1;         // that will apply the plan
  int builders = threads;  // that build it
  double memory_limit = std::numeric_limits<double>::infinity();
  bool facts_only = false;  // the plan will be described but never applied
  /// The edges of each cell, if several plans are to share them. A plan then borrows this table.
  std::span<const Index> cell_edges{};
};

/// What a kernel is made from. It borrows the cells and the topology.
struct Setup {
  const Variant& variant;
  const MeshView& mesh;
  const Topology& topology;
  /// A kernel that visits its items in an order of its own may copy their data into that order.
  const Arrays& inputs;
  Resources resources;
};

struct PlanFacts {
  int threads = 1;           // that take part
  std::size_t bytes = 0;     // held beyond the mesh, its edges and the results
  std::size_t colors = 0;    // 0 where there is no colouring
  std::size_t barriers = 0;  // per call, counting the end of each parallel region
  double imbalance = 1;      // work on the critical path over an even share of the items
  RingCounts ring{};
  std::size_t idle_bytes = 0;    // scratch space that a call need not touch, included in `bytes`
  const char* chosen = nullptr;  // the strategy that `automatic` or `fastest` last took
  bool is_trying = false;        // `fastest` has not settled
};

/// The bytes that a kernel is expected to take, before it is made.
struct KernelMemory {
  double plan = 0;
  /// Private copies and gather's store. Those plans count it exactly, and decline if it does not
  /// fit.
  double scratch = 0;
  double while_planning = 0;
  double while_checking = 0;
};

class Kernel {
 public:
  virtual ~Kernel() = default;

  /// Overwrites the outputs of its quantity, and allocates nothing.
  virtual void apply(const Arrays& arrays) const = 0;
  virtual PlanFacts facts() const = 0;

  /// Tells the cache what a call reads and writes, while that stands in for the team. Returns false
  /// if the kernel cannot.
  virtual bool trace(const Arrays& /*arrays*/, CacheModel& /*cache*/) const { return false; }

  /// A kernel that writes its outputs in another order than the topology's undoes that here, off
  /// the clock, so that they can be checked.
  virtual void restore_order(const Arrays& /*arrays*/) const {}
};

}  // namespace edgemetrics
