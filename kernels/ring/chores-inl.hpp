// What is done on the side, a little per step, while a block is computed: the block before it goes
// to memory, and the plan and the next block's nodes are fetched.
#if defined(EDGEMETRICS_RING_CHORES) == defined(HWY_TARGET_TOGGLE)
#ifdef EDGEMETRICS_RING_CHORES
#undef EDGEMETRICS_RING_CHORES
#else
#define EDGEMETRICS_RING_CHORES
#endif

#include "kernels/ring/drain-inl.hpp"
#include "kernels/ring/ring_kernel.hpp"

HWY_BEFORE_NAMESPACE();
namespace edgemetrics::HWY_NAMESPACE {

HWY_INLINE void prefetch_to_l2(const void* address) { __builtin_prefetch(address, 0, 2); }

template <class Item>
HWY_INLINE void prefetch_table(std::span<const Item> table) {
  for (std::size_t byte = 0; byte < table.size_bytes(); byte += line_bytes)
    prefetch_to_l2(reinterpret_cast<const char*>(table.data()) + byte);
}

template <int D>
class Chores {
 public:
  HWY_INLINE Chores(const Drain& last_block, const RingCall& call, const RingBlock& block,
                    const RingBlock& next)
      : drain(last_block),
        targets_(call.volume_form == VolumeForm::edge_shares
                     ? reinterpret_cast<const char*>(next.targets.owner_nodes.data())
                     : nullptr),
        fresh_(next.fresh_nodes.data()),
        fresh_end_(fresh_ + next.fresh_nodes.size()),
        place_(block.places),
        place_end_(place_ == nullptr
                       ? nullptr
                       : place_ + block.edge_count / leads_per_batch * leads_per_batch),
        call_(&call),
        in_groups_(call.fresh_in_groups) {}

  template <bool WithShares, bool Scattered>
  HWY_INLINE void step_for_batch(const void* plan, std::size_t plan_bytes) {
    prefetch_plan(plan, plan_bytes);
    !Scattered || in_groups_ ? prefetch_group() : prefetch_nodes(4);
    step_for_rows<WithShares, Scattered>();
  }

  /// For a batch that comes from the window: the steps for its cells have fetched the rest.
  template <bool WithShares, bool Scattered>
  HWY_INLINE void step_for_rows() {
    drain.template step<D>();
    if (WithShares || targets_ != nullptr) {
      __builtin_prefetch(targets_);
      targets_ += line_bytes;
    }
    if (!Scattered || place_ == place_end_) return;
    for (std::size_t i = 0; i < leads_per_batch; ++i, ++place_) {
      const double* const normal = call_->normals + std::size_t(*place_) * D;
      if (D > 2) prefetch_to_l2(normal);  // it may straddle two lines
      prefetch_to_l2(normal + D - 1);
    }
  }

  HWY_INLINE void step_for_cells(const void* plan, std::size_t plan_bytes) {
    drain.template step<D - 1>();
    prefetch_plan(plan, plan_bytes);
    in_groups_ ? prefetch_group() : prefetch_nodes(2);
  }

  static HWY_INLINE void prefetch_plan(const void* now, std::size_t bytes_per_step) {
    constexpr std::size_t lookahead_bytes = 2048;
    for (std::size_t byte = 0; byte < bytes_per_step; byte += line_bytes)
      __builtin_prefetch(static_cast<const char*>(now) + lookahead_bytes + byte);
  }

  Drain drain;

 private:
  /// One line more than the group fills, since it need not start at one.
  HWY_INLINE void prefetch_group() {
    if (fresh_ == fresh_end_) return;
    const std::size_t node = *fresh_++;
    for (int line = 0; line <= D; ++line)
      prefetch_to_l2(call_->points + node * D + line * line_doubles);
    if (call_->volumes != nullptr) prefetch_to_l2(call_->volumes + node);
  }

  HWY_INLINE void prefetch_nodes(int most) {
    for (int i = 0; i < most && fresh_ != fresh_end_; ++i) {
      const std::size_t node = *fresh_++;
      prefetch_to_l2(call_->points + node * D);
      prefetch_to_l2(call_->points + node * D + 3);
      if (call_->volumes != nullptr) prefetch_to_l2(call_->volumes + node);
    }
  }

  const char* targets_;
  const Index* fresh_;
  const Index* fresh_end_;
  const Index* place_;
  const Index* place_end_;
  const RingCall* call_;
  bool in_groups_;
};

}  // namespace edgemetrics::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
