// Memory traffic that runs beside a block's arithmetic: the last block's normals go out and the
// next blocks' data comes in, a few cache lines per batch of edges. Done in bursts instead, each
// would stall the core for as long as the arithmetic takes.
// Included by ring_kernel.cpp once per SIMD target, inside that target's namespace.

inline constexpr std::size_t line_bytes = 64;
inline constexpr std::size_t line_doubles = line_bytes / sizeof(double);

/// Moves staged normals to consecutive output with streaming stores, which must fill whole lines.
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
    const hn::CappedTag<double, 4> tag;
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

HWY_INLINE void prefetch_to_l2(const void* address) { __builtin_prefetch(address, 0, 2); }

/// Asks for the nodes of the next block and the plan of the one after, whose lists those need.
template <int D>
class Lookahead {
 public:
  Lookahead(const double* points, const RingBlock& next, const RingBlock& after_next)
      : points_(points), groups_(next.groups), singles_(next.singles), plan_(after_next.bytes) {}

  template <std::size_t PlanLines>
  HWY_INLINE void step() {
    if (plan_.size() >= PlanLines * line_bytes) {
      for (std::size_t i = 0; i < PlanLines; ++i) prefetch_to_l2(plan_.data() + i * line_bytes);
      plan_ = plan_.subspan(PlanLines * line_bytes);
    }
    if (!groups_.empty()) {
      const double* first = points_ + std::size_t(groups_[0]) * D;
      for (int i = 0; i < D; ++i) prefetch_to_l2(first + i * line_doubles);
      groups_ = groups_.subspan(1);
    }
    if (singles_.size() >= singles_per_step) {
      for (std::size_t i = 0; i < singles_per_step; ++i) {
        prefetch_to_l2(points_ + std::size_t(singles_[i]) * D + 1);
      }
      singles_ = singles_.subspan(singles_per_step);
    }
  }

 private:
  static constexpr std::size_t singles_per_step = 4;

  const double* points_;
  std::span<const Index> groups_;
  std::span<const Index> singles_;
  std::span<const std::byte> plan_;
};
