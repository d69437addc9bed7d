// Sums the terms of a block that has cells other than simplices.
// Included by ring_kernel.cpp once per SIMD target, inside that target's namespace.

/// A row per edge, as wide as a Packed, so that adding to one never waits on its neighbour's store.
template <int D>
class ShapeSums {
 public:
  /// `stage` holds the block's leads, with their terms, and then takes its normals.
  HWY_NOINLINE void complete(const RingBlock& block, const double* points, double* stage,
                             Chores<D>& chores) {
    const std::size_t edges = block.edge_count;
    std::memset(rows_, 0, edges * width * sizeof(double));
    std::memset(rows_ + block_max_edges * width, 0, width * sizeof(double));
    const double* lead = stage;
    for (const std::size_t row : std::span(block.lead_rows, block.leads.count)) {
      Packed<D>::load(lead).store(rows_ + row * width);
      lead += D;
    }
    for (const ShapeRun& run : block.shape_runs) {
      unrolled<term_kind_count>([&](auto number) {
        constexpr auto kind = TermKind(decltype(number)::value);
        if constexpr (dimension_of(kind) == D) {
          if (run.kind != kind) return;
          run.at_last_node ? add_from_copies<kind>(run.words, points, chores)
                           : add<kind>(run.words, points, chores);
        }
      });
    }
    for (std::size_t edge = 0; edge < edges; ++edge)
      Packed<D>::load(rows_ + edge * width).store(stage + edge * D);
  }

 private:
  static constexpr std::size_t width = Packed<D>::width;

  template <TermKind Kind>
  HWY_NOINLINE HWY_FLATTEN void add(std::span<const Index> words, const double* points,
                                    Chores<D>& shared_chores) {
    static constexpr double weights[] = {scale_of(Kind), -scale_of(Kind)};
    constexpr int length = 1 + nodes_in(Kind);
    using Nodes = SideBySide<D, length>;
    Chores<D> chores = shared_chores;
    for (const Index* pair = words.data(); pair != words.data() + words.size();
         pair += 2 * length) {
      chores.step_for_pair(pair, 2 * length * sizeof(Index));
#pragma GCC unroll 2
      for (int first = 0; first < 2; first += Nodes::count) {
        const auto values = shape_term<Kind>(Nodes{points, pair, first * length + 1});
        for (int i = 0; i < Nodes::count; ++i) {
          const Index word = pair[(first + i) * length];
          double* const sum = rows_ + word / 2 * width;
          (Packed<D>::load(sum) + values.single(i) * weights[word % 2]).store(sum);
        }
      }
    }
    shared_chores = chores;
  }

  /// The same code on a padded copy of the nodes, which keeps its loads inside the caller's array.
  template <TermKind Kind>
  void add_from_copies(std::span<const Index> words, const double* points, Chores<D>& chores) {
    constexpr std::size_t length = 1 + nodes_in(Kind);
    for (; !words.empty(); words = words.subspan(2 * length)) {
      std::array<double, 2 * length * width> positions{};
      std::array<Index, 2 * length> pair;
      for (std::size_t i = 0; i < pair.size(); ++i) {
        pair[i] = i % length == 0 ? words[i] : Index(i * width);
        if (i % length != 0)
          std::memcpy(&positions[pair[i]], points + words[i], D * sizeof(double));
      }
      add<Kind>(pair, positions.data(), chores);
    }
  }

  alignas(line_bytes) double rows_[(block_max_edges + 1) * width];
};
