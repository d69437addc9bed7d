// The memory traffic that goes on, a little at each step, while a block is computed: the block
// before it is written out, and what the next one reads is fetched.

/// Writes a staged block past the cache. On a large mesh, ordinary stores take 1.1 to 1.5 times as
/// long, and streaming each block in one burst up to 1.14 times.
class StreamWriter {
 public:
  /// Streaming stores must fill whole cache lines. A block's ragged end waits for the next block to
  /// fill its line, since an ordinary store would have to fetch that: 4% on triangles. The last
  /// block's lines must be out, and there must be space for a line before `from`.
  HWY_INLINE void start(double* from, double* to, std::size_t count) {
    assert(to_ == end_);
    const std::size_t carried = to == end_ + ragged_ ? ragged_ : 0;
    if (carried == 0) finish();
    std::copy_n(from_, carried, from - carried);
    from_ = from - carried;
    to_ = to - carried;
    count += carried;
    const std::size_t head =
        std::min(count, (0 - reinterpret_cast<std::uintptr_t>(to_)) % line_bytes / sizeof(double));
    std::copy_n(from_, head, to_);
    ragged_ = (count - head) % line_doubles;
    end_ = to_ + count - ragged_;
    from_ += head;
    to_ += head;
  }

  template <int Lines>
  HWY_INLINE void step() {
    if (std::size_t(end_ - to_) < Lines * line_doubles) return;
    const hn::ScalableTag<double> tag;
    for (std::size_t i = 0; i < Lines * line_doubles; i += hn::Lanes(tag))
      hn::Stream(hn::LoadU(tag, from_ + i), tag, to_ + i);
    from_ += Lines * line_doubles;
    to_ += Lines * line_doubles;
  }

  HWY_INLINE void finish_lines() {
    while (to_ != end_) step<1>();
  }

  HWY_INLINE void finish() {
    finish_lines();
    std::copy_n(from_, std::exchange(ragged_, 0), to_);
  }

 private:
  const double* from_ = nullptr;
  double *to_ = nullptr, *end_ = nullptr;  // of the whole lines
  std::size_t ragged_ = 0;
};

/// The processor's own prefetching of the plan is too late: 11% slower on square:1200.
HWY_INLINE void prefetch_plan(const void* now, std::size_t bytes_per_step) {
  constexpr std::size_t lookahead_bytes = 2048;
  for (std::size_t byte = 0; byte < bytes_per_step; byte += line_bytes)
    __builtin_prefetch(static_cast<const char*>(now) + lookahead_bytes + byte);
}

/// The loops work on a copy, which can stay in registers.
template <int D>
struct Background {
  StreamWriter writer;
  NodePrefetcher<D, 1> nodes;
  const char* share_targets;  // or null; without fetching them a call takes up to 10% longer

  /// Call this once for each pack of edges.
  HWY_INLINE void step() {
    writer.template step<D>();
    if (share_targets == nullptr) return;
    __builtin_prefetch(share_targets);
    share_targets += line_bytes;
  }
};
