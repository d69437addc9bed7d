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
    // Within the halves of a register as far as possible: moving across them is dear.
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

template <int D, bool Exact>
HWY_INLINE Lanes<D> point_at(const double* points, std::size_t node) {
  return Exact ? Lanes<D>::load_exactly(points + node * D) : Lanes<D>::load(points + node * D);
}

/// A share is the normal's dot product with the edge, times ring_share_scale.
template <int D, bool Exact>
HWY_NOINLINE HWY_FLATTEN void take_edge_shares(const RingBlock& block, const double* points,
                                               const double* stage, double* shares) {
  constexpr int width = Lanes<D>::lanes;
  alignas(line_bytes) double start_points[2 * block_max_starts * width];
  double* next = start_points;
#pragma GCC unroll 4
  for (const Index node : block.targets.starts) {
    const Lanes<D> point = point_at<D, Exact>(points, node);
    point.store(next);
    point.store(next + width);
    next += 2 * width;
  }
  const Index* far = block.targets.far_ends;
  const std::uint16_t* pairs = block.targets.start_pairs;
  for (std::size_t batch = 0, count = block.edge_count; batch < count; batch += leads_per_batch) {
#pragma GCC unroll 8
    for (int first = 0; first < int(leads_per_batch); first += Widest<D>::lanes) {
      Widest<D> products[vectors_per_group<D>];
#pragma GCC unroll 8
      for (int i = 0; i < vectors_per_group<D>; ++i, stage += side_by_side<D> * D) {
        const int edge = first + i * side_by_side<D>;
        const Widest<D> far_ends =
            joined(point_at<D, Exact>(points, far[edge]),
                   point_at<D, Exact>(points, far[edge + side_by_side<D> - 1]));
        products[i] =
            (far_ends - Widest<D>::load(start_points + pairs[edge / 2] + edge % 2 * width)) *
            (D == 3 ? load_apart<D>(stage, stage + D) : Widest<D>::load(stage));
      }
      (sums_of_vectors(products) * ring_share_scale<D>).store(shares + batch + first);
    }
    far += leads_per_batch;
    pairs += leads_per_batch / 2;
  }
}

/// Sums each start's run of shares, without a branch on its length, which meshes make random.
template <std::size_t Longest>
HWY_NOINLINE HWY_FLATTEN void sum_shares_by_start(const RingBlock& block, double* shares) {
  hn::CappedTag<double, 4> tag;
  alignas(line_bytes) static constexpr std::int64_t masks[16]{-1, -1, -1, -1, -1, -1, -1, -1};
  double* const sums = shares + block.first_start_share();
  const std::uint8_t* const lengths = block.targets.edges_of_start;
  for (std::size_t start = 0, count = block.targets.starts.size(); start < count; start += 4) {
    Lanes<4> runs[4];
#pragma GCC unroll 4
    for (std::size_t i = 0; i < 4; ++i) {
      const std::size_t length = lengths[start + i];
      assert(length <= Longest && shares + length <= sums);
      // Of four values from this position of the run on, those that are in it; zero for the rest.
      const auto within = [&](std::size_t first) HWY_ATTR {
        double kept[4];
        for (std::size_t at = 0; at < 4; at += hn::Lanes(tag)) {
          const auto mask =
              LoadU(hn::RebindToSigned<decltype(tag)>{}, masks + 8 + first + at - length);
          StoreU(And(BitCast(tag, mask), LoadU(tag, shares + first + at)), tag, kept + at);
        }
        return Lanes<4>::load(kept);
      };
      runs[i] = Longest > 4 ? within(0) + within(4) : within(0);
      shares += length;
    }
    sums_of_vectors(runs).store(sums + start);
  }
}

/// Writes block.share_slots() values.
template <int D>
HWY_INLINE void take_shares(const RingBlock& block, const double* points, const double* stage,
                            double* shares) {
  block.targets.at_last_node ? take_edge_shares<D, D == 3>(block, points, stage, shares)
                             : take_edge_shares<D, false>(block, points, stage, shares);
  sum_shares_by_start<RingShape<D>::edges_per_start>(block, shares);
}
