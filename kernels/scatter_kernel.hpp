// Pairs an algorithm with a strategy.
#pragma once

#include <optional>

#include "kernels/strategies/owner.hpp"

namespace edgemetrics {

/// The connectivity of one loop, with the edge numbers that it needs built or borrowed.
class LoopTable {
 public:
  LoopTable(Items items, int width, const MeshView& mesh, const Topology& topology,
            const Resources& resources);
  LoopTable(const LoopTable&) = delete;
  LoopTable& operator=(const LoopTable&) = delete;

  const Connectivity& connectivity() const { return connectivity_; }
  std::size_t bytes() const { return edge_numbers_.size_bytes(); }

 private:
  Array<Index> own_edge_numbers_;
  std::span<const Index> edge_numbers_;
  Connectivity connectivity_;
};

/// Gives an algorithm's run() its passes. The boundary is a sliver of the work, so it is always
/// owner-computed: no strategy is charged a second colouring or a reduction for it.
template <class Strategy>
class Passes {
 public:
  Passes(Items items, Items boundary_items, int width, const MeshView& mesh,
         const Topology& topology, const Resources& resources)
      : threads_(resources.threads),
        table_(items, width, mesh, topology, resources),
        strategy_(table_.connectivity(), resources) {
    if (boundary_items == Items::none) return;
    boundary_table_.emplace(boundary_items, width, mesh, topology, resources);
    boundary_.emplace(boundary_table_->connectivity(), resources);
  }

  template <class Loop>
  void add(const Inputs<>& in, double* out) const {
    strategy_.template scatter<Loop>(in, out);
  }

  template <class Loop>
  void sum(const Inputs<>& in, double* out) const {
    fill_with_zeros(out, target_count() * Loop::width, threads_);
    add<Loop>(in, out);
  }

  template <class Loop>
  void add_boundary(const Inputs<>& in, double* out) const {
    boundary_->template scatter<Loop>(in, out);
  }

  template <int Width>
  void scale(double* out, double factor) const {
    scale_values(out, target_count() * Width, factor, threads_);
  }

  template <class Work>
  void each_target(const Work& work) const {
    for_each_index(target_count(), threads_, work);
  }

  PlanFacts facts() const {
    PlanFacts facts = strategy_.facts();
    facts.threads = threads_;
    facts.bytes += table_.bytes();
    if (boundary_) facts.bytes += boundary_table_->bytes() + boundary_->facts().bytes;
    return facts;
  }

 private:
  std::size_t target_count() const { return table_.connectivity().target_count; }

  int threads_;
  LoopTable table_;
  Strategy strategy_;
  std::optional<LoopTable> boundary_table_;
  std::optional<Owner> boundary_;
};

/// Stands in for Passes to count the barriers of one call without making it.
struct BarrierCount {
  std::size_t per_scatter = 0;
  std::size_t total = 0;

  template <class Loop>
  void add(const Inputs<>& /*in*/, double* /*out*/) {
    total += per_scatter;
  }
  template <class Loop>
  void sum(const Inputs<>& /*in*/, double* /*out*/) {
    total += 1 + per_scatter;
  }
  template <class Loop>
  void add_boundary(const Inputs<>& /*in*/, double* /*out*/) {
    ++total;
  }
  template <int Width>
  void scale(double* /*out*/, double /*factor*/) {
    ++total;
  }
  template <class Work>
  void each_target(const Work& /*work*/) {
    ++total;
  }
};

template <class Algorithm, class Strategy>
class ScatterKernel final : public Kernel {
 public:
  ScatterKernel(const MeshView& mesh, const Topology& topology, const Resources& resources)
      : passes_(Algorithm::items, Algorithm::boundary_items, Algorithm::width, mesh, topology,
                resources) {}

  void apply(const Inputs<>& in, const Outputs<>& out) const override {
    Algorithm::run(passes_, in, out);
  }

  PlanFacts facts() const override {
    PlanFacts facts = passes_.facts();
    BarrierCount barriers{facts.barriers};
    Algorithm::run(barriers, Inputs<>{}, Outputs<>{});
    facts.barriers = facts.threads > 1 ? barriers.total : 0;
    return facts;
  }

 private:
  Passes<Strategy> passes_;
};

}  // namespace edgemetrics
