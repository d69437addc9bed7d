// Takes the volume shares of a block's edges, a register's worth at a time.
// Included by ring_kernel.cpp once per SIMD target, inside that target's namespace.

template <int D>
class Shares {
 public:
  using Vector = Packed<D, side_by_side<D>>;
  /// The edges whose shares fill one register.
  static constexpr int group = Vector::lanes;

  /// `owner_points` holds each owner twice; see ShareTargets::owners.
  HWY_INLINE Shares(const ShareTargets& targets, const double* points, const double* owner_points,
                    double* shares)
      : far_ends_(targets.far_ends),
        owners_(targets.owners),
        points_(points),
        owner_points_(owner_points),
        shares_(shares) {}

  /// Of the group that starts at edge `first` of the batch that starts at edge `batch`.
  template <bool Exact>
  HWY_INLINE void take(std::size_t batch, int first, const Vector* normals) const {
    Vector products[group / side_by_side<D>];
#pragma GCC unroll 8
    for (int i = 0; i < group / side_by_side<D>; ++i)
      products[i] = steps_at<Exact>(batch, first + i * side_by_side<D>) * normals[i];
    const typename Vector::Tag tag;
    hn::StoreU(hn::Mul(sums_of_vectors(products), hn::Set(tag, ring_share_scale<D>)), tag,
               shares_ + batch + first);
  }

  /// Adds the share of a further term of one edge.
  template <bool Exact>
  HWY_INLINE void add(std::size_t edge, const Packed<D>& term) const {
    shares_[edge] +=
        dot(point<Exact>(far_ends_[edge]) - owner_point(owners_, edge), term) * ring_share_scale<D>;
  }

  /// Without a branch on the number of an owner's edges, which an unstructured mesh makes random.
  HWY_NOINLINE HWY_FLATTEN void sum_by_owner(const ShareTargets& targets) const {
    double* const shares = shares_;
    const std::uint8_t* const lengths = targets.owner_edges;
    std::size_t edge = 0;
    for (std::size_t owner = 0, count = targets.owner_nodes.size(); owner < count;
         owner += owner_lanes)
      hn::StoreU(sums_of_runs<owner_lanes>(shares, lengths + owner, edge), OwnerTag{},
                 shares + block_max_edges + owner);
  }

 private:
  using OwnerTag = hn::CappedTag<double, RingShape<D>::owner_edges>;
  static constexpr int owner_lanes = int(hn::MaxLanes(OwnerTag{}));

  /// A register that holds Count runs, each in an equal part of its lanes. Advances `edge`.
  template <int Count>
  static HWY_INLINE hn::Vec<OwnerTag> sums_of_runs(const double* shares,
                                                   const std::uint8_t* lengths, std::size_t& edge) {
    const OwnerTag tag;
    if constexpr (Count > 1) {
      const auto low = sums_of_runs<Count / 2>(shares, lengths, edge);
      const auto high = sums_of_runs<Count / 2>(shares, lengths + Count / 2, edge);
      return ConcatEven(tag, high, low) + ConcatOdd(tag, high, low);
    } else {
      const std::size_t length = *lengths, first = std::exchange(edge, edge + length);
      auto sum = IfThenElseZero(FirstN(tag, length), LoadU(tag, shares + first));
      for (std::size_t i = owner_lanes; i < RingShape<D>::owner_edges; i += owner_lanes)
        sum += IfThenElseZero(FirstN(tag, length - std::min(length, i)),
                              LoadU(tag, shares + first + i));
      return sum;
    }
  }

  template <bool Exact>
  HWY_INLINE Packed<D> point(std::size_t node) const {
    return Exact ? Packed<D>::load_exactly(points_ + node * D)
                 : Packed<D>::load(points_ + node * D);
  }
  HWY_INLINE Packed<D> owner_point(const std::uint16_t* owners, std::size_t edge) const {
    return Packed<D>::load(owner_points_ + owners[edge / 2] + edge % 2 * Packed<D>::width);
  }
  template <bool Exact>
  HWY_INLINE Vector steps_at(std::size_t batch, int i) const {
    const Index* const far = far_ends_ + batch;
    const std::uint16_t* const owners = owners_ + batch / 2;
    if constexpr (side_by_side<D> == 1) {
      return point<Exact>(far[i]) - owner_point(owners, i);
    } else {
      return joined(point<Exact>(far[i]), point<Exact>(far[i + 1])) -
             Vector::load(owner_points_ + owners[i / 2]);
    }
  }

  const Index* far_ends_;
  const std::uint16_t* owners_;
  const double* points_;
  const double* owner_points_;
  double* shares_;
};
