// Sends a staged block to memory, a few cache lines per batch of the next block's edges. In one
// burst the stores would stall the core for about as long as the arithmetic takes.
// Included by ring_kernel.cpp once per SIMD target, inside that target's namespace.

inline constexpr std::size_t line_bytes = 64;
inline constexpr std::size_t line_doubles = line_bytes / sizeof(double);

/// Streaming stores must fill whole lines, so the two ragged ends are written at once.
class Drain {
 public:
  Drain() = default;
  Drain(const double* from, double* to, std::size_t count) {
    const std::size_t head =
        std::min(count, (0 - reinterpret_cast<std::uintptr_t>(to)) % line_bytes / sizeof(double));
    const std::size_t lines = (count - head) / line_doubles;
    const std::size_t tail = head + lines * line_doubles;
    std::memcpy(to, from, head * sizeof(double));
    std::memcpy(to + tail, from + tail, (count - tail) * sizeof(double));
    from_ = from + head;
    to_ = to + head;
    end_ = to + tail;
  }

  template <int Lines>
  HWY_INLINE void step() {
    if (std::size_t(end_ - to_) >= Lines * line_doubles) stream<Lines>();
  }

  HWY_INLINE void finish() {
    while (to_ != end_) stream<1>();
  }

 private:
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
  double* end_ = nullptr;
};
