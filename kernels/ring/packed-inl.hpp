// One point or normal in SIMD registers: one register where they hold four doubles, else several.
// Like each header here with this guard, it is compiled once for every SIMD target.
#if defined(EDGEMETRICS_RING_PACKED) == defined(HWY_TARGET_TOGGLE)
#ifdef EDGEMETRICS_RING_PACKED
#undef EDGEMETRICS_RING_PACKED
#else
#define EDGEMETRICS_RING_PACKED
#endif

#include <hwy/highway.h>

#include <cstdint>

HWY_BEFORE_NAMESPACE();
namespace edgemetrics::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// With D = 3 the fourth lane never reaches the other three, and stays zero if it starts so.
/// Count is 2 for the vectors of two edges side by side, where a register has room.
template <int D, int Count = 1>
struct Packed {
  static constexpr int axes = D;
  static constexpr int width = Count * (D == 2 ? 2 : 4);
  using Tag = hn::CappedTag<double, width>;
  static constexpr int lanes = int(hn::MaxLanes(Tag{}));
  static constexpr int registers = width / lanes;

  hn::Vec<Tag> part[registers];

  // Written out, because a generated constructor would lack the SIMD target's attributes.
  HWY_INLINE Packed() {}

  static HWY_INLINE Packed of(hn::Vec<Tag> only_register) {
    Packed value;
    value.part[0] = only_register;
    return value;
  }

  /// Reads `width` doubles.
  static HWY_INLINE Packed load(const double* from) {
    Packed value;
    for (int r = 0; r < registers; ++r) value.part[r] = hn::LoadU(Tag{}, from + r * lanes);
    return value;
  }

  /// Reads the second vector only if there are two.
  static HWY_INLINE Packed load_apart(const double* first, const double* second) {
    if constexpr (Count == 1) {
      return load(first);
    } else {
      return joined(Packed<D>::load(first), Packed<D>::load(second));
    }
  }

  /// Reads D doubles; a fourth lane is zero.
  static HWY_INLINE Packed load_exactly(const double* from) {
    if constexpr (D == width) {
      return load(from);
    } else if constexpr (HWY_TARGET <= HWY_AVX2 && HWY_ARCH_X86 && !HWY_MEM_OPS_MIGHT_FAULT) {
      return of(hn::MaskedLoad(hn::FirstN(Tag{}, D), Tag{}, from));
    } else if constexpr (lanes == 4) {
#if HWY_TARGET != HWY_SCALAR
      const hn::Half<Tag> half;
      const auto third = hn::LoadU(hn::CappedTag<double, 1>{}, from + 2);
      return of(Combine(Tag{}, ZeroExtendVector(half, third), LoadU(half, from)));
#endif
    } else {
      // Not through a padded copy, whose load would wait for two stores.
      Packed value;
      for (int r = 0; r < 2 / lanes; ++r) value.part[r] = hn::LoadU(Tag{}, from + r * lanes);
      value.part[registers - 1] = hn::Zero(Tag{});
      value.part[2 / lanes] = hn::IfThenElseZero(hn::FirstN(Tag{}, 1), hn::Set(Tag{}, from[2]));
      return value;
    }
  }

  /// Writes `width` doubles.
  HWY_INLINE void store(double* to) const {
    for (int r = 0; r < registers; ++r) hn::StoreU(part[r], Tag{}, to + r * lanes);
  }

  /// Touches exactly three doubles, so that the next row's sum need not wait for this one's store.
  HWY_INLINE void add_to(double* sum) const {
    static_assert(D == 3 && Count == 1);
    if constexpr (lanes == 4) {
      const hn::Half<Tag> half;
      StoreU(LoadU(half, sum) + LowerHalf(half, part[0]), half, sum);
      sum[2] += GetLane(UpperHalf(half, part[0]));
    } else {
      for (int r = 0; r < 2 / lanes; ++r)
        hn::StoreU(hn::LoadU(Tag{}, sum + r * lanes) + part[r], Tag{}, sum + r * lanes);
      sum[2] += hn::GetLane(part[2 / lanes]);
    }
  }

  /// One of the Count vectors.
  HWY_INLINE Packed<D> single(int which) const {
    if constexpr (Count == 1) {
      return *this;
    } else {
      const typename Packed<D>::Tag half;
      return Packed<D>::of(which == 0 ? LowerHalf(half, part[0]) : UpperHalf(half, part[0]));
    }
  }

  /// Lane i of each vector in the result is its lane Source[i].
  template <int... Source>
  HWY_INLINE Packed permuted() const {
    static constexpr std::int64_t source[] = {Source..., (Source + 4)...};
    Packed value;
    if constexpr (lanes == 1) {
      for (int r = 0; r < registers; ++r) value.part[r] = part[source[r]];
    } else if constexpr (lanes == 2) {
      value.part[0] = pair<source[0], source[1]>();
      if constexpr (registers == 2) value.part[1] = pair<source[2], source[3]>();
    } else if constexpr (D == 2) {
      static_assert(source[0] == 1 && source[1] == 0);
      value.part[0] = hn::Reverse2(Tag{}, part[0]);
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX2
    } else if constexpr (lanes == 4) {
      // Highway moves 32-bit lanes by a table, which takes an AMD CPU longer.
      constexpr int code = int(source[0] | source[1] << 2 | source[2] << 4 | source[3] << 6);
      value.part[0].raw = _mm256_permute4x64_pd(part[0].raw, code);
#endif
    } else {
      value.part[0] = hn::TableLookupLanes(part[0], hn::SetTableIndices(Tag{}, source));
    }
    return value;
  }

  /// Its own lanes, and those of `other` from lane First on.
  template <int First>
  HWY_INLINE Packed then_from(const Packed& other) const {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX2
    if constexpr (lanes == 4)
      return of({_mm256_blend_pd(part[0].raw, other.part[0].raw, 15 << First & 15)});
#endif
    return of(IfThenElse(FirstN(Tag{}, First), part[0], other.part[0]));
  }

  template <int Low, int High>
  HWY_INLINE hn::Vec<Tag> pair() const {
#if HWY_TARGET == HWY_SCALAR
    return part[0];  // never instantiated with one lane; that target lacks the operations below
#else
    const auto low = part[Low / 2];
    const auto high = part[High / 2];
    if constexpr (Low % 2 == 0 && High % 2 == 0) return hn::ConcatLowerLower(Tag{}, high, low);
    if constexpr (Low % 2 == 0 && High % 2 == 1) return hn::ConcatUpperLower(Tag{}, high, low);
    if constexpr (Low % 2 == 1 && High % 2 == 0) return hn::ConcatLowerUpper(Tag{}, high, low);
    return hn::ConcatUpperUpper(Tag{}, high, low);
#endif
  }
};

template <int D>
inline constexpr int side_by_side = hn::MaxLanes(hn::ScalableTag<double>{}) >= 2 * Packed<D>::width
                                        ? 2
                                        : 1;

template <int D>
HWY_INLINE Packed<D, 2> joined(const Packed<D>& first, const Packed<D>& second) {
  return Packed<D, 2>::of(Combine(typename Packed<D, 2>::Tag{}, second.part[0], first.part[0]));
}

template <int D, int Count>
HWY_INLINE Packed<D, Count> operator+(Packed<D, Count> a, const Packed<D, Count>& b) {
  for (int r = 0; r < Packed<D, Count>::registers; ++r) a.part[r] = hn::Add(a.part[r], b.part[r]);
  return a;
}

template <int D, int Count>
HWY_INLINE Packed<D, Count> operator-(Packed<D, Count> a, const Packed<D, Count>& b) {
  for (int r = 0; r < Packed<D, Count>::registers; ++r) a.part[r] = hn::Sub(a.part[r], b.part[r]);
  return a;
}

template <int D, int Count>
HWY_INLINE Packed<D, Count> operator*(Packed<D, Count> a, const Packed<D, Count>& b) {
  for (int r = 0; r < Packed<D, Count>::registers; ++r) a.part[r] = hn::Mul(a.part[r], b.part[r]);
  return a;
}

template <int D, int Count>
HWY_INLINE Packed<D, Count> operator*(Packed<D, Count> a, double factor) {
  const auto spread = hn::Set(typename Packed<D, Count>::Tag{}, factor);
  for (int r = 0; r < Packed<D, Count>::registers; ++r) a.part[r] = hn::Mul(a.part[r], spread);
  return a;
}

template <int D>
HWY_INLINE double sum_of_lanes(const Packed<D>& product) {
  Packed<D> sum = product;
  if constexpr (D == 2) {
    sum = sum + product.template permuted<1, 0>();
  } else if constexpr (D == 3) {
    sum = sum + product.template permuted<1, 0, 3, 2>() + product.template permuted<2, 3, 2, 3>();
  } else {
    sum = sum + product.template permuted<2, 3, 2, 3>();
    sum = sum + sum.template permuted<1, 0, 3, 2>();
  }
  return hn::GetLane(sum.part[0]);
}

template <int D>
HWY_INLINE double dot(const Packed<D>& a, const Packed<D>& b) {
  return sum_of_lanes(a * b);
}

/// A dot product whose lanes are yet to be summed.
template <int Count>
HWY_INLINE Packed<2, Count> open_dot(const Packed<2, Count>& a, const Packed<2, Count>& b) {
  return a * b;
}

/// Writes as many vectors in a row as a register has lanes. In 3D it may run on by one double.
template <int D, int Count>
HWY_INLINE void store_rows(const Packed<D, Count>* vectors, double* to) {
  using Vector = Packed<D, Count>;
  if constexpr (D == 3 && Count == 2) {
    // Closed up into three whole cache lines: stores that straddle lines cost a seventh of the
    // loop.
    static constexpr std::int64_t sources[] = {0, 1, 2, 4, 5, 6, 3, 7, 0, 1, 2, 4, 5, 6};
    const typename Vector::Tag tag;
    const auto moved = [&](int i) HWY_ATTR {
      return TableLookupLanes(vectors[i].part[0], SetTableIndices(tag, sources + 2 * i));
    };
    const auto second = moved(1), third = moved(2);
    StoreU(IfThenElse(FirstN(tag, 6), moved(0), second), tag, to);
    StoreU(IfThenElse(FirstN(tag, 4), second, third), tag, to + 8);
    StoreU(IfThenElse(FirstN(tag, 2), third, moved(3)), tag, to + 16);
  } else {
    for (int i = 0; i < Vector::lanes / Count; ++i) vectors[i].store(to + i * Count * D);
  }
}

/// The sum of each vector's D lanes, for as many vectors as a register has lanes.
template <int D, int Count>
HWY_INLINE auto sums_of_vectors(const Packed<D, Count>* vectors) {
  constexpr int registers = Packed<D, Count>::registers;
  const typename Packed<D, Count>::Tag tag;
  const auto r0 = vectors[0].part[0], r1 = vectors[1 / registers].part[1 % registers];
  if constexpr (Packed<D, Count>::lanes == 1) {
    auto sum = r0 + r1;
    for (int axis = 2; axis < D; ++axis) sum += vectors[0].part[axis];
    return sum;
  } else if constexpr (D == 2 && Packed<D, Count>::lanes == 4) {
    const auto sums = InterleaveLower(tag, r0, r1) + InterleaveUpper(tag, r0, r1);
    return Packed<2 * D>::of(sums).template permuted<0, 2, 1, 3>().part[0];
  } else if constexpr (D == 2) {
    return ConcatEven(tag, r1, r0) + ConcatOdd(tag, r1, r0);
  } else if constexpr (Packed<D, Count>::lanes == 4) {
    // Within the halves of a register as far as possible: moving across them is dear.
    const auto r2 = vectors[2].part[0], r3 = vectors[3].part[0];
    const auto xz_low = InterleaveLower(tag, r0, r1), xz_high = InterleaveLower(tag, r2, r3);
    const auto low = xz_low + InterleaveUpper(tag, r0, r1),
               high = xz_high + InterleaveUpper(tag, r2, r3);
    if constexpr (D == 3)
      return ConcatLowerLower(tag, high, low) + ConcatUpperUpper(tag, xz_high, xz_low);
    return ConcatUpperLower(tag, high, low) + ConcatLowerUpper(tag, high, low);
  } else {
    const auto r2 = vectors[2 / registers].part[2 % registers],
               r3 = vectors[3 / registers].part[3 % registers];
    const auto xz_low = ConcatEven(tag, r1, r0), xz_high = ConcatEven(tag, r3, r2),
               yw_low = ConcatOdd(tag, r1, r0), yw_high = ConcatOdd(tag, r3, r2);
    const auto sum = ConcatEven(tag, xz_high, xz_low) + ConcatEven(tag, yw_high, yw_low) +
                     ConcatOdd(tag, xz_high, xz_low);
    if constexpr (D == 3) return sum;
    return sum + ConcatOdd(tag, yw_high, yw_low);
  }
}

}  // namespace edgemetrics::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
