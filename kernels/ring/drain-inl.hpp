// Sends a staged block to memory, a few cache lines per batch of the next block's edges. In one
// burst the stores would stall the core for about as long as the arithmetic takes.
#if defined(EDGEMETRICS_RING_DRAIN) == defined(HWY_TARGET_TOGGLE)
#ifdef EDGEMETRICS_RING_DRAIN
#undef EDGEMETRICS_RING_DRAIN
#else
#define EDGEMETRICS_RING_DRAIN
#endif

#include <algorithm>
#include <cstring>
#include <utility>

#include "kernels/ring/packed-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace edgemetrics::HWY_NAMESPACE {

inline constexpr std::size_t line_bytes = 64;
inline constexpr std::size_t line_doubles = line_bytes / sizeof(double);

/// Streaming stores must fill whole lines. A block's ragged end waits for the next block to fill
/// its line, since an ordinary store would have to fetch that.
class Drain {
 public:
  /// The last block's lines must be out. There must be room for a line before `from`.
  HWY_INLINE void start(double* from, double* to, std::size_t count) {
    const std::size_t carried = to == end_ + ragged_ ? ragged_ : 0;
    if (carried == 0) finish();
    copy_few(from_, from - carried, carried);
    from_ = from - carried;
    to_ = to - carried;
    count += carried;
    const std::size_t head =
        std::min(count, (0 - reinterpret_cast<std::uintptr_t>(to_)) % line_bytes / sizeof(double));
    copy_few(from_, to_, head);
    ragged_ = (count - head) % line_doubles;
    end_ = to_ + count - ragged_;
    from_ += head;
    to_ += head;
  }

  template <int Lines>
  HWY_INLINE void step() {
    if (std::size_t(end_ - to_) >= Lines * line_doubles) stream<Lines>();
  }

  HWY_INLINE void finish_lines() {
    while (to_ != end_) stream<1>();
  }

  HWY_INLINE void finish() {
    finish_lines();
    copy_few(from_, to_, std::exchange(ragged_, 0));
  }

 private:
  static HWY_INLINE void copy_few(const double* from, double* to, std::size_t count) {
    if (count > 0) std::memcpy(to, from, count * sizeof(double));
  }

  template <int Lines>
  HWY_INLINE void stream() {
    const hn::ScalableTag<double> tag;
    for (std::size_t i = 0; i < Lines * line_doubles; i += hn::Lanes(tag)) {
      hn::Stream(hn::LoadU(tag, from_ + i), tag, to_ + i);
    }
    from_ += Lines * line_doubles;
    to_ += Lines * line_doubles;
  }

  const double* from_ = nullptr;
  double* to_ = nullptr;
  double* end_ = nullptr;  // of the whole lines
  std::size_t ragged_ = 0;
};

}  // namespace edgemetrics::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
