// The last steps for as many edges as a register has lanes: from open wedges to rows of the stage.
#if defined(EDGEMETRICS_RING_GROUPS) == defined(HWY_TARGET_TOGGLE)
#ifdef EDGEMETRICS_RING_GROUPS
#undef EDGEMETRICS_RING_GROUPS
#else
#define EDGEMETRICS_RING_GROUPS
#endif

#include "kernels/ring/shares-inl.hpp"
#include "kernels/ring/split-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace edgemetrics::HWY_NAMESPACE {

/// With one vector to a register, the turn that closes each also puts it where three whole
/// registers need it. That spares stores which straddle cache lines, but leaves no normal whole for
/// its share.
template <int D>
inline constexpr bool closes_into_rows = D == 3 && Packed<D, side_by_side<D>>::lanes == 4;

/// For the group that starts at edge `first` of the batch that starts at edge `batch`.
template <class Vector, class SharesOrNone>
HWY_INLINE void finish_group(const Vector* open, double scale, double* stage, std::size_t batch,
                             int first, const SharesOrNone& shares) {
  constexpr int D = Vector::axes;
  double* const rows = stage + (batch + first) * D;
  if constexpr (closes_into_rows<D> && !SharesOrNone::taken) {
    const Vector xyz = open[0].template permuted<1, 2, 0, 3>(),
                 yz_x = open[1].template permuted<2, 0, 3, 1>(),
                 z_xy = open[2].template permuted<0, 3, 1, 2>(),
                 last = open[3].template permuted<3, 1, 2, 0>();
    (xyz.template then_from<3>(yz_x) * scale).store(rows);
    (yz_x.template then_from<2>(z_xy) * scale).store(rows + 4);
    (z_xy.template then_from<1>(last) * scale).store(rows + 8);
  } else {
    constexpr int count = Shares<D>::group / side_by_side<D>;
    typename Shares<D>::Vector normals[count];
    for (int i = 0; i < count; ++i) normals[i] = closed_times(open[i], scale);
    if constexpr (SharesOrNone::taken) shares.template take<false>(batch, first, normals);
    store_rows(normals, rows);
  }
}

/// After the last group. A row is read as four doubles, and what the stack held could raise a trap.
template <int D>
HWY_INLINE void end_stage(double* stage, std::size_t rows) {
  if constexpr (D == 3) stage[in_batches(rows) * D] = 0;
}

}  // namespace edgemetrics::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
