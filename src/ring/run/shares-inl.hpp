// The volume shares of a block's edges, taken from their normals while those are in the L1 cache.

/// The sum of each vector's D lanes, for a whole group.
template <int D, int Count>
HWY_INLINE Lanes<D, Count> sums_of_vectors(const Lanes<D, Count>* v) {
  using Vector = Lanes<D, Count>;
  if constexpr (Vector::lanes == 2) {
    return Vector::template picked<0, 2>(v[0], v[1]) + Vector::template picked<1, 3>(v[0], v[1]);
  } else if constexpr (Vector::lanes == 8) {
    const auto evens = [](const Vector& a, const Vector& b) HWY_ATTR {
      return Vector::template picked<0, 2, 4, 6, 8, 10, 12, 14>(a, b);
    };
    const auto odds = [](const Vector& a, const Vector& b) HWY_ATTR {
      return Vector::template picked<1, 3, 5, 7, 9, 11, 13, 15>(a, b);
    };
    const Vector xz_low = evens(v[0], v[1]), xz_high = evens(v[2], v[3]), yw_low = odds(v[0], v[1]),
                 yw_high = odds(v[2], v[3]);
    const Vector sum = evens(xz_low, xz_high) + evens(yw_low, yw_high) + odds(xz_low, xz_high);
    return D == 3 ? sum : sum + odds(yw_low, yw_high);
  } else {
    // The lanes stay within the halves of a register as far as possible, since moving across them
    // is dear.
    const Vector xz_low = Vector::template picked<0, 4, 2, 6>(v[0], v[1]);
    const Vector low = xz_low + Vector::template picked<1, 5, 3, 7>(v[0], v[1]);
    if constexpr (D == 2) return Vector::template picked<0, 2, 1, 3>(low, low);
    const Vector xz_high = Vector::template picked<0, 4, 2, 6>(v[2], v[3]);
    const Vector high = xz_high + Vector::template picked<1, 5, 3, 7>(v[2], v[3]);
    return D == 3 ? Vector::template picked<0, 1, 4, 5>(low, high) +
                        Vector::template picked<2, 3, 6, 7>(xz_low, xz_high)
                  : Vector::template picked<0, 1, 6, 7>(low, high) +
                        Vector::template picked<2, 3, 4, 5>(low, high);
  }
}

/// A share is the normal's dot product with the edge, times ring_share_scale. Taking it while the
/// normal is in a register gains 5% on hexahedra and quadrilaterals.
template <int D, bool Exact = false>
class EdgeShares {
 public:
  /// `scratch` takes the start of each edge, twice over.
  HWY_INLINE EdgeShares(const RingBlock& block, const double* points, double* scratch,
                        double* shares)
      : far_ends_(block.targets.far_ends),
        start_pairs_(block.targets.start_pairs),
        points_(points),
        start_points_(scratch),
        shares_(shares) {
#pragma GCC unroll 4
    for (const Index node : block.targets.starts) {
      const Lanes<D> point = point_at(node);
      point.store(scratch);
      point.store(scratch + width);
      scratch += 2 * width;
    }
  }

  /// Takes the shares of the group that starts at edge `first`. Its i'th vector of normals is
  /// normals(i).
  template <class Normals>
  HWY_INLINE void take(std::size_t first, const Normals& normals) const {
    const Index* const far = far_ends_ + first;
    const std::uint16_t* const pairs = start_pairs_ + first / 2;
    Widest<D> products[vectors_per_group<D>];
#pragma GCC unroll 8
    for (int i = 0, edge = 0; i < vectors_per_group<D>; ++i, edge += side_by_side<D>) {
      const Widest<D> far_ends =
          joined(point_at(far[edge]), point_at(far[edge + side_by_side<D> - 1]));
      products[i] =
          (far_ends - Widest<D>::load(start_points_ + pairs[edge / 2] + edge % 2 * width)) *
          normals(i);
    }
    (sums_of_vectors(products) * ring_share_scale<D>).store(shares_ + first);
  }

  HWY_INLINE void take_from(const double* stage, std::size_t first) const {
    take(first, [&](std::size_t i) HWY_ATTR {
      const double* const row = stage + (first + i * side_by_side<D>)*D;
      return D == 3 ? load_apart<D>(row, row + D) : Widest<D>::load(row);
    });
  }

  HWY_NOINLINE HWY_FLATTEN static void take_all(const EdgeShares edges, const double* stage,
                                                std::size_t count) {
    for (std::size_t first = 0; first < in_packs(count); first += Widest<D>::lanes)
      edges.take_from(stage, first);
  }

 private:
  static constexpr int width = Lanes<D>::lanes;

  HWY_INLINE Lanes<D> point_at(std::size_t node) const {
    return Exact ? Lanes<D>::load_exactly(points_ + node * D) : Lanes<D>::load(points_ + node * D);
  }

  const Index* far_ends_;
  const std::uint16_t* start_pairs_;
  const double *points_, *start_points_;
  double* shares_;
};

/// Sums each start's run of shares, without a branch on its length, which meshes make random.
template <std::size_t Longest>
HWY_NOINLINE HWY_FLATTEN void sum_shares_by_start(const RingBlock& block, double* shares) {
  hn::CappedTag<double, 4> tag;
  alignas(line_bytes) static constexpr std::int64_t masks[16]{-1, -1, -1, -1, -1, -1, -1, -1};
  double* const sums = shares + block.first_start_share();
  const std::uint8_t* const lengths = block.targets.edges_of_start;
  const std::size_t count = block.targets.starts.size();
  std::uint8_t longest = 0;  // knowing it gains 3% on hexahedra
  for (std::size_t i = 0; Longest > 4 && i < count; ++i) longest = std::max(longest, lengths[i]);
  for (std::size_t start = 0; start < count; start += 4) {
    Lanes<4> runs[4];
#pragma GCC unroll 4
    for (std::size_t i = 0; i < 4; ++i) {
      const std::size_t length = lengths[start + i];
      assert(length <= Longest && shares + length <= sums);
      // Loads four values from this position of the run on, with zero for those past its end.
      const auto within = [&](std::size_t first) HWY_ATTR {
        double kept[4];
        for (std::size_t at = 0; at < 4; at += hn::Lanes(tag)) {
          const auto mask =
              LoadU(hn::RebindToSigned<decltype(tag)>{}, masks + 8 + first + at - length);
          StoreU(And(BitCast(tag, mask), LoadU(tag, shares + first + at)), tag, kept + at);
        }
        return Lanes<4>::load(kept);
      };
      runs[i] = longest > 4 ? within(0) + within(4) : within(0);
      shares += length;
    }
    sums_of_vectors(runs).store(sums + start);
  }
}
