// Computes the normals and volumes of blocks (layout/block.hpp). Highway compiles this file once
// for each instruction set. The stages below have no guards and no includes: each may use those
// before it.
#include <hwy/cache_control.h>

#include <bit>
#include <cstring>

#include "base/lanes.hpp"
#include "base/simd.hpp"
#include "mesh/simplex.hpp"
#include "ring/run/node_prefetcher.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ring/run/kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace edgemetrics::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

// clang-format off
#include "ring/layout/formulas-inl.hpp"
#include "mesh/closed_forms-inl.hpp"
#include "ring/run/rows-inl.hpp"
#include "ring/run/background-inl.hpp"
#include "ring/run/shares-inl.hpp"
#include "ring/run/terms-inl.hpp"
#include "ring/run/window-inl.hpp"
#include "ring/run/areas-inl.hpp"
// clang-format on

template <int D>
class BlockRunner {
 public:
  BlockRunner(const RingCall& call, double* window, double* parked)
      : call_(call), window_(window), parked_(parked) {}

  double* run(Callback<RunBlocks> work) {
    work([&](const RingTask& task) HWY_ATTR {
      if (task.replay) restart_window(*task.replay, call_.blocks[task.blocks.begin]);
      double* shares_to_leave = task.shares_to_leave;
      for (std::size_t number = task.blocks.begin; number < task.blocks.end; ++number) {
        run_block(number, shares_to_leave);
        if (shares_to_leave != nullptr) shares_to_leave += call_.blocks[number].share_slots();
      }
    });
    writer_.finish();
    if (call_.streaming) hwy::FlushStream();
    return parked_;
  }

 private:
  void restart_window(std::span<const CellRun> replay, const RingBlock& first) {
    if constexpr (D == 3) {
      std::fill_n(window_, call_.window_doubles, 0.0);
      Background<D> background{{}, {call_, first, call_.points, call_.volumes}, nullptr};
      for (const CellRun& run : replay) add_run(run, call_.points, window_, background);
    }
  }

  void run_block(std::size_t number, double* shares_to_leave) {
    const RingBlock &block = call_.blocks[number], &next = call_.block_or_last(number + 1);
    const bool shares = call_.volume_form == VolumeForm::edge_shares;
    double* const stage = stages_[turn_++ % 2] + line_doubles;
    prefetch_ahead_of(number);
    if (block.clears_window) restart_window({}, block);
    Background<D> background{
        writer_,
        {call_, next, call_.points, call_.volumes},
        shares ? reinterpret_cast<const char*>(next.targets.starts.data()) : nullptr};
    double* const edge_shares = !shares                      ? nullptr
                                : shares_to_leave != nullptr ? shares_to_leave
                                                             : shares_;
    stage_normals(block, stage, background, edge_shares);
    if (shares) sum_shares_by_start<RingShape<D>::edges_per_start>(block, edge_shares);
    writer_ = background.writer;
    writer_.finish_lines();
    if (shares && shares_to_leave == nullptr)
      parked_ = add_shares(block, shares_, call_.volumes, parked_);
    if (D == 2 && call_.volume_form == VolumeForm::node_rings)
      gather_areas(block.node_rings, call_, shares_);
    write_normals(block, stage);
  }

  /// What the background work does not fetch: short tables, and the ragged ends of the normals
  /// where they jump, which take ordinary stores. Together they gain 5% on layers in `rcm` order.
  HWY_INLINE void prefetch_ahead_of(std::size_t number) const {
    const auto fetch = [](auto table) __attribute__((always_inline)) {
      for (std::size_t byte = 0; byte < table.size_bytes(); byte += line_bytes)
        __builtin_prefetch(reinterpret_cast<const char*>(table.data()) + byte, 0, 2);
    };
    const RingBlock &next = call_.block_or_last(number + 1),
                    &later = call_.block_or_last(number + 2);
    fetch(std::span(&call_.block_or_last(number + 20), 1));
    fetch(later.cold_nodes);
    fetch(later.targets.first_reached);
    if (next.first_edge + next.edge_count == later.first_edge) return;
    for (const std::size_t edge : {next.first_edge + next.edge_count, later.first_edge})
      __builtin_prefetch(call_.normals + edge * D, 0, 2);
  }

  /// This also takes the edges' `shares`, unless that is null.
  HWY_INLINE void stage_normals(const RingBlock& block, double* stage, Background<D>& background,
                                double* shares) {
    const double* const points = call_.points;
    const bool along = shares != nullptr && !block.targets.at_last_node;
    const auto taker = [&]() HWY_ATTR { return EdgeShares<D>(block, points, starts_, shares); };
    if constexpr (D == 2) {
      if (block.mixed != nullptr)
        stage_mixed_leads(block, points, stage, background);
      else if (along && block.has_quad_leads)
        return stage_quads(block, points, stage, background, taker());
    } else if constexpr (D == 3) {
      if (block.window != nullptr) fill_window(block, points, stage, window_, background);
      if (block.window != nullptr && along)
        return stage_rows(block, window_, stage, background, taker());
      if (block.window != nullptr) stage_rows(block, window_, stage, background);
    }
    if (block.mixed == nullptr && block.window == nullptr)
      stage_terms(block, points, stage, background);
    if (along) return EdgeShares<D>::take_all(taker(), stage, block.edge_count);
    if (shares != nullptr)
      EdgeShares<D, D == 3>::take_all({block, points, starts_, shares}, stage, block.edge_count);
  }

  HWY_INLINE void write_normals(const RingBlock& block, double* stage) {
    double* const normals = call_.normals;
    const std::size_t first = std::size_t{block.first_edge} * D,
                      count = std::size_t{block.edge_count} * D;
    if (block.places != nullptr) {
      writer_.finish();
      for (const std::size_t place : std::span(block.places, block.edge_count)) {
        std::memcpy(normals + place * D, stage, D * sizeof(double));
        stage += D;
      }
    } else if (call_.streaming) {
      writer_.start(stage, normals + first, count);
    } else {
      std::memcpy(normals + first, stage, count * sizeof(double));
    }
  }

  /// Two, since the last block's is still being written out. A row is read as four doubles.
  alignas(line_bytes) double stages_[2][line_doubles + block_max_edges * D + line_doubles];
  alignas(line_bytes) double shares_[block_max_edges + block_max_starts];
  alignas(line_bytes) double starts_[2 * block_max_starts * Lanes<D>::lanes];
  const RingCall& call_;
  double *window_, *parked_;
  StreamWriter writer_;
  unsigned turn_ = 0;
};

template <int D>
HWY_NOINLINE double* run_in(const RingCall& call, double* window, double* parked,
                            Callback<RunBlocks> work) {
  return BlockRunner<D>(call, window, parked).run(work);
}

/// Apart, so that a mesh of simplices needs no stack for it.
HWY_NOINLINE double* run_in_window(const RingCall& call, double* parked, Callback<RunBlocks> work) {
  alignas(line_bytes) double window[window_doubles];
  assert(call.window_doubles <= window_doubles);
  return run_in<3>(call, window, parked, work);
}

}  // namespace

double* run_tasks(const RingCall& call, double* parked, Callback<RunBlocks> work) {
  if (call.window_doubles > 0) return run_in_window(call, parked, work);
  if (call.dimension == 2) return run_in<2>(call, nullptr, parked, work);
  if (call.dimension == 3) return run_in<3>(call, nullptr, parked, work);
  return run_in<4>(call, nullptr, parked, work);
}

}  // namespace edgemetrics::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace edgemetrics {

HWY_EXPORT(run_tasks);

double* with_block_runner(const RingCall& call, double* parked, Callback<RunBlocks> work) {
  return EDGEMETRICS_DISPATCH(run_tasks)(call, parked, work);
}

}  // namespace edgemetrics
#endif
