// Takes the volume shares of a block's edges, a register's worth at a time.
#if defined(EDGEMETRICS_RING_SHARES) == defined(HWY_TARGET_TOGGLE)
#ifdef EDGEMETRICS_RING_SHARES
#undef EDGEMETRICS_RING_SHARES
#else
#define EDGEMETRICS_RING_SHARES
#endif

#include "kernels/ring/formulas-inl.hpp"
#include "kernels/ring/ring_blocks.hpp"

HWY_BEFORE_NAMESPACE();
namespace edgemetrics::HWY_NAMESPACE {

/// In place of Shares, where they are not taken along with the normals.
struct NoShares {
  static constexpr bool taken = false;
};

template <int D>
class Shares {
 public:
  static constexpr bool taken = true;
  using Vector = Packed<D, side_by_side<D>>;
  /// The edges whose shares fill one register.
  static constexpr int group = Vector::lanes;

  static constexpr std::size_t owner_point_doubles = block_max_owners * 2 * Packed<D>::width + 8;

  /// Fills `owner_points` with each owner's twice; see ShareTargets::owners.
  HWY_INLINE Shares(const ShareTargets& targets, const double* points, double* owner_points,
                    double* shares)
      : far_ends_(targets.far_ends),
        owners_(targets.owners),
        points_(points),
        owner_points_(owner_points),
        shares_(shares) {
    const auto copy = [&](const Packed<D>& point) HWY_ATTR {
      point.store(owner_points);
      point.store(owner_points + Packed<D>::width);
      owner_points += 2 * Packed<D>::width;
    };
    if (targets.owners_run_on && !targets.at_last_node) {
      const double* const first = points + std::size_t(targets.owner_nodes.front()) * D;
#pragma GCC unroll 4
      for (std::size_t i = 0, count = targets.owner_nodes.size(); i < count; ++i)
        copy(Packed<D>::load(first + i * D));
    } else {
#pragma GCC unroll 4
      for (const std::size_t node : targets.owner_nodes)
        copy(Packed<D>::load_exactly(points + node * D));
    }
  }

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

  /// Of all edges, from their finished normals.
  template <bool Exact>
  HWY_NOINLINE void take_from_stage(const double* stage, std::size_t edges) const {
    const Shares own = *this;
    for (std::size_t batch = 0; batch < edges; batch += leads_per_batch) {
#pragma GCC unroll 8
      for (int first = 0; first < int(leads_per_batch); first += group) {
        Vector normals[group / side_by_side<D>];
#pragma GCC unroll 8
        for (int i = 0; i < group / side_by_side<D>; ++i, stage += side_by_side<D> * D)
          normals[i] = D == 3 ? Vector::load_apart(stage, stage + D) : Vector::load(stage);
        own.template take<Exact>(batch, first, normals);
      }
    }
  }

  /// Without a branch on the number of an owner's edges, which an unstructured mesh makes random.
  HWY_INLINE void sum_by_owner(const RingBlock& block) const {
    constexpr std::size_t most = RingShape<D>::owner_edges;
    if (most > 4 && block.targets.longest_run <= 4) return sum_runs_of_up_to<4>(block);
    sum_runs_of_up_to<most>(block);
  }

 private:
  using OwnerTag = hn::CappedTag<double, RingShape<D>::owner_edges>;
  static constexpr int owner_lanes = int(hn::MaxLanes(OwnerTag{}));

  template <std::size_t Longest>
  HWY_NOINLINE HWY_FLATTEN void sum_runs_of_up_to(const RingBlock& block) const {
    double *const shares = shares_, *const sums = shares + block.first_owner_share();
    const std::uint8_t* const lengths = block.targets.owner_edges;
    std::size_t edge = 0;
    for (std::size_t owner = 0, count = block.targets.owner_nodes.size(); owner < count;
         owner += owner_lanes)
      hn::StoreU(sums_of_runs<owner_lanes, Longest>(shares, lengths + owner, edge), OwnerTag{},
                 sums + owner);
  }

  /// A register that holds Count runs, each in an equal part of its lanes. Advances `edge`.
  template <int Count, std::size_t Longest>
  static HWY_INLINE hn::Vec<OwnerTag> sums_of_runs(const double* shares,
                                                   const std::uint8_t* lengths, std::size_t& edge) {
    const OwnerTag tag;
    if constexpr (Count == 4 && owner_lanes == 4) {
      Packed<Count> runs[Count];
      for (int i = 0; i < Count; ++i)
        runs[i].part[0] = sums_of_runs<1, Longest>(shares, lengths + i, edge);
      return sums_of_vectors(runs);
    } else if constexpr (Count > 1) {
      const auto low = sums_of_runs<Count / 2, Longest>(shares, lengths, edge);
      const auto high = sums_of_runs<Count / 2, Longest>(shares, lengths + Count / 2, edge);
      return ConcatEven(tag, high, low) + ConcatOdd(tag, high, low);
    } else {
      const std::size_t length = *lengths, first = std::exchange(edge, edge + length);
      auto sum = within(length, 0, LoadU(tag, shares + first));
      for (std::size_t i = owner_lanes; i < Longest; i += owner_lanes)
        sum += within(length, i, LoadU(tag, shares + first + i));
      return sum;
    }
  }

  /// Of the values from position `first` of a run on, those that are in it. Zero for the rest.
  static HWY_INLINE hn::Vec<OwnerTag> within(std::size_t length, std::size_t first,
                                             hn::Vec<OwnerTag> values) {
    if constexpr (owner_lanes == 8) {
      return IfThenElseZero(FirstN(OwnerTag{}, length), values);
    } else {
      alignas(64) static constexpr std::array<std::int64_t, 16> masks{-1, -1, -1, -1,
                                                                      -1, -1, -1, -1};
      const auto mask = LoadU(hn::RebindToSigned<OwnerTag>{}, masks.data() + 8 + first - length);
      return And(BitCast(OwnerTag{}, mask), values);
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

}  // namespace edgemetrics::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
