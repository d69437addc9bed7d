// Where a block's normals are built, and how they reach the caller's array.
#if defined(EDGEMETRICS_RING_OUTPUT) == defined(HWY_TARGET_TOGGLE)
#ifdef EDGEMETRICS_RING_OUTPUT
#undef EDGEMETRICS_RING_OUTPUT
#else
#define EDGEMETRICS_RING_OUTPUT
#endif

#include <hwy/cache_control.h>

#include "kernels/ring/chores-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace edgemetrics::HWY_NAMESPACE {

/// A streaming store that misses the TLB holds up every store behind it; a prefetch does not. Huge
/// pages are no cure under a hypervisor that maps them in small ones.
/// Pages are touched many at a time, so that their table walks overlap.
class PageScout {
 public:
  HWY_INLINE void keep_ahead_of(const void* position) {
    constexpr std::uintptr_t page_bytes = 4096, burst_bytes = 256 << 10, margin_bytes = 32 << 10;
    const auto now = reinterpret_cast<std::uintptr_t>(position);
    if (now - start_ < burst_bytes - margin_bytes) return;
    for (std::uintptr_t byte = page_bytes - 1; byte < burst_bytes; byte += page_bytes)
      __builtin_prefetch(static_cast<const char*>(position) + byte);
    start_ = now;
  }

 private:
  std::uintptr_t start_ = 0;
};

template <int D>
class Output {
 public:
  HWY_INLINE explicit Output(const RingCall& call) : call_(call) {
    // The spare row, which padding terms add to.
    for (auto& stage : stages_) std::fill_n(stage + line_doubles + block_max_edges * D, D, 0.0);
  }

  /// One of two: the other may still be draining.
  HWY_INLINE double* next_stage() { return stages_[turn_++ % 2] + line_doubles; }

  /// Readies the memory that this block and the next few will stream to.
  HWY_INLINE void prepare(std::size_t number) {
    const RingBlock& block = call_.blocks[number];
    if (!call_.streaming || block.places != nullptr) return;
    lead_pages_.keep_ahead_of(block.leads.words);
    constexpr std::size_t burst = 16;
    const auto ahead =
        call_.blocks.subspan(number, std::min(burst + 2, call_.blocks.size() - number));
    if (number % burst == 0) {
      jumps_ = false;
      for (std::size_t i = 1; i < ahead.size(); ++i) {
        if (ahead[i - 1].first_edge + ahead[i - 1].edge_count == ahead[i].first_edge) continue;
        // Both ends of a jump are ragged, and ordinary stores fill them.
        jumps_ = true;
        prefetch_to_l2(place_of(ahead[i - 1]) + std::size_t(ahead[i - 1].edge_count) * D);
        prefetch_to_l2(place_of(ahead[i]));
      }
    }
    if (!jumps_) pages_.keep_ahead_of(place_of(block));
  }

  /// Sends the lines that the chores have not got to.
  HWY_INLINE void finish_last_block(const Chores<D>& chores) {
    drain = chores.drain;
    drain.finish_lines();
  }

  HWY_INLINE void send(const RingBlock& block, double* stage) {
    if (block.places != nullptr) {
      drain.finish();
      double* const normals = call_.normals;
      for (const std::size_t place : std::span(block.places, block.edge_count)) {
        std::memcpy(normals + place * D, stage, D * sizeof(double));
        stage += D;
      }
    } else if (call_.streaming) {
      drain.start(stage, place_of(block), std::size_t(block.edge_count) * D);
    } else {
      std::memcpy(place_of(block), stage, std::size_t(block.edge_count) * D * sizeof(double));
    }
  }

  HWY_INLINE void finish() {
    drain.finish();
    if (call_.streaming) hwy::FlushStream();
  }

  Drain drain;

 private:
  HWY_INLINE double* place_of(const RingBlock& block) const {
    return call_.normals + std::size_t(block.first_edge) * D;
  }

  alignas(line_bytes) double stages_[2][line_doubles + block_max_edges * D + line_doubles];
  const RingCall& call_;
  PageScout pages_;
  PageScout lead_pages_;
  bool jumps_ = false;
  unsigned turn_ = 0;
};

}  // namespace edgemetrics::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
