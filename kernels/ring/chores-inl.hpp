// What is done on the side, a little per step, while a block is computed: the block before it goes
// to memory, and the plan and the next block's nodes are fetched. Included by ring_kernel.cpp once
// per SIMD target, inside that target's namespace.

HWY_INLINE void prefetch_to_l2(const void* address) { __builtin_prefetch(address, 0, 2); }

template <int D>
struct Chores {
  Drain drain;
  const Index* fresh;
  const Index* fresh_end;
  const double* points;
  const double* volumes;  // or null

  static HWY_INLINE void prefetch_plan(const void* now, std::size_t bytes_per_step) {
    constexpr std::size_t lookahead_bytes = 2048;
    for (std::size_t byte = 0; byte < bytes_per_step; byte += line_bytes)
      __builtin_prefetch(static_cast<const char*>(now) + lookahead_bytes + byte);
  }

  /// In a scattered numbering, no neighbour has brought in the line where a node starts.
  template <bool Scattered>
  HWY_INLINE void prefetch_nodes(int most) {
    for (int i = 0; i < most && fresh != fresh_end; ++i, ++fresh) {
      prefetch_to_l2(points + std::size_t(*fresh) * D + 3);
      if (Scattered) prefetch_to_l2(points + std::size_t(*fresh) * D);
      if (volumes != nullptr) prefetch_to_l2(volumes + *fresh);
    }
  }

  HWY_INLINE void step_for_pair(const void* plan, std::size_t plan_bytes) {
    drain.template step<1>();
    prefetch_plan(plan, plan_bytes);
    prefetch_nodes<true>(1);
  }
};
