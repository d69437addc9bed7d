// Computes the blocks of a RingPlan; ring_plan.hpp describes the layout. Highway compiles this file
// once per SIMD target.
#include "kernels/ring/ring_kernel.hpp"

#include "base/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/ring/ring_kernel.cpp"
#include <hwy/foreach_target.h>

#include "kernels/ring/areas-inl.hpp"
#include "kernels/ring/output-inl.hpp"
#include "kernels/ring/terms-inl.hpp"
#include "kernels/ring/window-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace edgemetrics::HWY_NAMESPACE {
namespace {

template <int D>
class BlockRunner {
 public:
  BlockRunner(const RingCall& call, double* window, double* parked)
      : call_(call), window_(window), parked_(parked), output_(call) {}

  double* run(Callback<RunBlocks> work) {
    work([&](const RingTask& task) HWY_ATTR {
      if (task.replay) restart_window(*task.replay, block_at(task.blocks.begin));
      double* shares_to_leave = task.shares_to_leave;
      for (std::size_t number = task.blocks.begin; number < task.blocks.end; ++number) {
        run_block(number, shares_to_leave);
        if (shares_to_leave != nullptr) shares_to_leave += block_at(number).share_slots();
      }
    });
    output_.finish();
    return parked_;
  }

 private:
  HWY_INLINE const RingBlock& block_at(std::size_t number) const {
    return call_.blocks[std::min(number, call_.blocks.size() - 1)];
  }

  void restart_window(std::span<const CellRun> replay, const RingBlock& first) {
    if constexpr (D == 3) {
      std::fill_n(window_, call_.window_doubles, 0.0);
      Chores<D> chores(Drain(), call_, first, first);
      for (const CellRun& run : replay) add_run(run, call_.points, window_, chores);
    }
  }

  void run_block(std::size_t number, double* shares_to_leave) {
    const RingBlock& block = block_at(number);
    double* const stage = output_.next_stage();
    fetch_ahead(number);
    Chores<D> chores(output_.drain, call_, block, block_at(number + 1));
    if (call_.volume_form != VolumeForm::edge_shares) {
      stage_normals(block, stage, chores);
    } else {
      stage_normals_and_shares(block, stage, shares_to_leave != nullptr ? shares_to_leave : shares_,
                               chores);
    }
    output_.finish_last_block(chores);
    if (shares_to_leave == nullptr) write_volumes(block);
    output_.send(block, stage);
  }

  HWY_INLINE void write_volumes(const RingBlock& block) {
    if (call_.volume_form == VolumeForm::edge_shares)
      parked_ = add_shares(block, shares_, call_.volumes, parked_);
    if (D == 2 && call_.volume_form == VolumeForm::node_rings)
      gather_areas(block.node_rings, call_, shares_);
  }

  HWY_INLINE void fetch_ahead(std::size_t number) {
    prefetch_table(std::span(&block_at(number + 20), 1));
    output_.prepare(number);
    prefetch_table(block_at(number + 2).fresh_nodes);
    if (call_.volume_form == VolumeForm::edge_shares)
      prefetch_table(block_at(number + 2).targets.first_reached);
  }

  void stage_normals(const RingBlock& block, double* stage, Chores<D>& chores) {
    if (block.window != nullptr) {
      stage_through_window(block, call_.points, stage, window_, NoShares{}, chores);
    } else if (block.mixed != nullptr) {
      stage_mixed_leads(block, call_.points, stage, chores);
    } else {
      stage_terms(block, call_.points, stage, NoShares{}, chores);
    }
  }

  /// A share is taken along with its normal where that pays, and else in a second pass.
  HWY_INLINE void stage_normals_and_shares(const RingBlock& block, double* stage, double* room,
                                           Chores<D>& chores) {
    constexpr bool leads_take_shares = D < 4 && !closes_into_rows<D>;
    const Shares<D> shares(block.targets, call_.points, owner_points_, room);
    if (block.targets.at_last_node) {
      stage_normals(block, stage, chores);
      shares.template take_from_stage<true>(stage, block.edge_count);
    } else if (block.window != nullptr) {
      stage_through_window(block, call_.points, stage, window_, shares, chores);
    } else if (!leads_take_shares || block.mixed != nullptr) {
      stage_normals(block, stage, chores);
      shares.template take_from_stage<false>(stage, block.edge_count);
    } else if constexpr (leads_take_shares) {
      stage_terms(block, call_.points, stage, shares, chores);
    }
    shares.sum_by_owner(block);
  }

  const RingCall& call_;
  double* window_;
  double* parked_;
  Output<D> output_;
  alignas(line_bytes) double shares_[block_max_edges + block_max_owners];
  alignas(line_bytes) double owner_points_[Shares<D>::owner_point_doubles];
};

template <int D>
HWY_NOINLINE double* run_in(const RingCall& call, double* window, double* parked,
                            Callback<RunBlocks> work) {
  return BlockRunner<D>(call, window, parked).run(work);
}

/// Apart, so that a mesh of simplices needs no stack for it.
HWY_NOINLINE double* run_in_window(const RingCall& call, double* parked, Callback<RunBlocks> work) {
  alignas(line_bytes) double window[window_doubles];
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
