#include "scatter/batches/batch_loop.hpp"

#include "base/arguments.hpp"
#include "base/instruction_set.hpp"
#include "scatter/batches/batch_job.hpp"
#include "scatter/engine.hpp"

namespace edgemetrics {
namespace {

using scatter::detail::role_names;

/// Far more than a solver has, and few enough that no size overflows.
constexpr std::size_t most_values_per_item = 1 << 20;

Role checked_role(const edgemetrics_access& access, std::size_t number,
                  std::size_t nodes_per_item) {
  const auto refuse = [&](const auto&... cause) {
    throw InvalidArgument(message("the kernel's argument ", number + 1, " ", cause...));
  };
  if (access.role < EDGEMETRICS_AT_NODES || access.role > EDGEMETRICS_WRITE_PER_ITEM)
    refuse("has the role ", access.role,
           ", which is none of EDGEMETRICS_AT_NODES to EDGEMETRICS_WRITE_PER_ITEM");
  if (access.width < 1 || std::size_t(access.width) > most_values_per_item / nodes_per_item)
    refuse("has the width ", access.width, ", which is not from 1 to ",
           most_values_per_item / nodes_per_item);
  if (access.role == EDGEMETRICS_FLUX_INTO && nodes_per_item != 2)
    refuse("is flux_into, which needs items of two nodes, not ", nodes_per_item, "; use add_into");
  if (reinterpret_cast<std::uintptr_t>(access.values) % alignof(double) != 0)
    refuse("is not aligned as a double");
  return Role(access.role);
}

BatchLayout layout_of(std::span<const edgemetrics_access> accesses, std::size_t nodes_per_item) {
  if (accesses.size() > most_accesses)
    throw InvalidArgument(
        message("a kernel has at most ", most_accesses, " accesses, not ", accesses.size()));
  BatchLayout layout{.nodes_per_item = nodes_per_item, .widths = {}};
  for (const edgemetrics_access& access : accesses) {
    const Role role = checked_role(access, layout.count, nodes_per_item);
    const std::size_t width = access.width, rows = is_by_corner(role) ? nodes_per_item : 1;
    layout.placed[layout.count++] = {.role = role,
                                     .width = width,
                                     .values = access.values,
                                     .rows = rows,
                                     .first_column = layout.columns,
                                     .in_row = layout.widths.per_item,
                                     .in_copy = layout.widths.per_target};
    layout.columns += rows * width + (is_written(role) ? guard_columns : 0);
    if (!is_scattered(role)) continue;
    layout.widths.per_item += rows * width;
    layout.widths.per_target += width;
  }
  layout.row_width = layout.widths.per_item;
  for (PlacedAccess& access : std::span(layout.placed).first(layout.count)) {
    if (access.role == Role::write_per_item)
      access.in_row = std::exchange(layout.row_width, layout.row_width + access.width);
  }
  if (layout.row_width == 0)
    throw InvalidArgument("a loop needs an output, such as EDGEMETRICS_ADD_INTO");
  return layout;
}

}  // namespace

void ScratchPool::reserve(std::size_t buffers, std::size_t doubles) {
  const std::lock_guard<std::mutex> lock(guard_);
  free_.resize(std::max(free_.size(), buffers));
  for (Array<double>& scratch : free_) scratch.resize(std::max(scratch.size(), doubles));
}

Array<double> ScratchPool::take(std::size_t doubles) {
  const std::lock_guard<std::mutex> lock(guard_);
  Array<double> scratch;
  if (!free_.empty()) {
    scratch = std::move(free_.back());
    free_.pop_back();
  }
  scratch.resize(std::max(scratch.size(), doubles));
  return scratch;
}

void ScratchPool::give_back(Array<double> scratch) {
  const std::lock_guard<std::mutex> lock(guard_);
  free_.push_back(std::move(scratch));
}

BatchLoop::BatchLoop(std::size_t node_count, const Indices& items, std::size_t nodes_per_item,
                     const scatter::Options& options)
    : engine_(node_count, items, nodes_per_item, options),
      node_count_(node_count),
      nodes_per_item_(nodes_per_item),
      threads_(options.threads) {
  simd_target();  // so that a wrong EDGEMETRICS_SIMD is an error here, and not in a later call
}

void BatchLoop::probe_once(BatchKernel kernel, const BatchLayout& layout) const {
  const std::uintptr_t identity = kernel.identity_for(layout);
  std::unique_lock<std::mutex> lock(probed_guard_);
  if (probed_kernels_.contains(identity)) return;
  lock.unlock();
  probe_kernel(kernel, layout, scatter::detail::Inspector::table_of(*this));
  lock.lock();
  probed_kernels_.insert(identity);
}

void BatchLoop::run(BatchKernel kernel, std::span<const edgemetrics_access> accesses) const {
  const BatchLayout layout = layout_of(accesses, nodes_per_item_);
  using scatter::detail::Operand, scatter::detail::RowsFor;
  std::array<Operand, most_accesses> operands{};
  for (std::size_t i = 0; i < layout.count; ++i) {
    const PlacedAccess& access = layout.placed[i];
    const std::size_t size =
        access.width * (is_per_node(access.role) ? node_count_ : engine_.item_count());
    if (access.values == nullptr && size > 0)
      throw InvalidArgument(message("the values of the kernel's argument ", i + 1, " are NULL"));
    operands[i] = {role_names[std::size_t(access.role)], access.width,
                   is_per_node(access.role) ? RowsFor::nodes : RowsFor::items,
                   is_written(access.role), std::as_bytes(std::span(access.values, size))};
  }
  probe_once(kernel, layout);
  if (layout.scratch_doubles() > stack_scratch_doubles)
    pool_.reserve(threads_ == 0 ? default_threads() : threads_, layout.scratch_doubles());
  with_best_set([&]<class Set>(Set /*set*/) {
    engine_.run(BatchJob<Set>(layout, kernel, pool_), layout.widths,
                std::span<const Operand>(operands.data(), layout.count));
  });
}

}  // namespace edgemetrics
