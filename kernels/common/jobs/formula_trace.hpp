// Traces a formula's passes through a cache model.
#pragma once

#include "kernels/common/jobs/formula.hpp"
#include "kernels/common/jobs/planned_loop.hpp"
#include "kernels/common/traffic/tracing_job.hpp"

namespace edgemetrics {

/// Stands in for Passes. It leaves out the boundary, which is a sliver of the work.
template <class Formula>
struct TracingPasses {
  using Scalar = double;

  const PlannedLoop& main;
  std::size_t dimension, target_count;
  int threads;
  const Arrays& arrays;
  CacheModel& cache;
  std::vector<Rows> outputs{};

  const double* read(const Input<>& field) const { return arrays[field].data(); }
  double* write(const Output<>& field) {
    outputs.push_back(rows_of(field));
    return arrays[field].data();
  }

  bool has_simplices() const { return main.simplices() != nullptr; }

  template <int Width>
  void clear(double* out) {
    trace_pass(target_count, threads, {}, {{out, Width * sizeof(double)}}, cache);
  }

  template <int Width>
  void scale(double* out, double /*factor*/) {
    clear<Width>(out);
  }

  /// The work is taken to touch every field that has a row for each node.
  void each_target(const auto& /*work*/) {
    trace_pass(target_count, threads, inputs_per(Per::node, Formula::inputs), outputs, cache);
  }

  template <class Loop>
  void add(const auto& /*in*/, double* out) {
    scatter<Loop>(main.simplices(), out);
  }

  template <int D, template <Shape> class Loop>
  void add_others(const auto& /*in*/, double* out) {
    for_each_other_shape<D>(
        [&](auto shape) { this->scatter<Loop<decltype(shape)::value>>(main.other(shape), out); });
  }

  template <class Loop>
  void add_boundary(const auto& /*in*/, double* /*out*/) {}
  template <class Loop>
  void add_boundary_quads(const auto& /*in*/, double* /*out*/) {}

 private:
  Rows rows_of(const Field& field) const {
    return {main.sorted_rows().bytes_in(field, arrays).data(), field.row_bytes(dimension)};
  }

  std::vector<Rows> inputs_per(Per per, std::span<const Field* const> fields) const {
    std::vector<Rows> found;
    for (const Field* field : fields) {
      if (field->per == per) found.push_back(rows_of(*field));
    }
    return found;
  }

  template <class Loop>
  void scatter(const PlannedLoop::OfShape* items, double* out) {
    if (items == nullptr) return;
    std::span<const Field* const> inputs = Formula::inputs;
    if constexpr (requires { Loop::inputs; }) inputs = Loop::inputs;
    const Widths widths{Loop::width, std::size_t{Loop::targets} * Loop::width};
    const TracingJob job({.nodes_per_item = Loop::nodes,
                          .targets_per_item = Loop::targets,
                          .widths = widths,
                          .read_at_nodes = inputs_per(Per::node, inputs),
                          .read_per_item = inputs_per(Per::edge, inputs),
                          .combined_at_targets = {{out, Loop::width * sizeof(double)}}},
                         cache);
    items->run(job, widths, threads);
  }
};

}  // namespace edgemetrics
