// One point or normal in SIMD registers: one register where they hold four doubles, else several.
// Included by ring_kernel.cpp once per SIMD target, inside that target's namespace.

namespace hn = hwy::HWY_NAMESPACE;

/// With D = 3 the fourth lane never reaches the other three, and stays zero if it starts so.
/// Count is 2 for the vectors of two edges side by side, in a register of eight doubles.
template <int D, int Count = 1>
struct Packed {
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
      const double padded[] = {from[0], from[1], from[2], 0};
      return load(padded);
    }
  }

  /// Writes `width` doubles.
  HWY_INLINE void store(double* to) const {
    for (int r = 0; r < registers; ++r) hn::StoreU(part[r], Tag{}, to + r * lanes);
  }

  /// Writes the Count vectors in a row, and in 3D runs on by Count doubles.
  HWY_INLINE void store_rows(double* to) const {
    Packed rows = *this;
    if constexpr (Count == 2 && D == 3) {
      static constexpr std::int64_t closed_up[] = {0, 1, 2, 4, 5, 6, 3, 7};
      rows.part[0] = hn::TableLookupLanes(part[0], hn::SetTableIndices(Tag{}, closed_up));
    }
    rows.store(to);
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
    } else {
      value.part[0] = hn::TableLookupLanes(part[0], hn::SetTableIndices(Tag{}, source));
    }
    return value;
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
HWY_INLINE double dot(const Packed<D>& a, const Packed<D>& b) {
  const Packed<D> product = a * b;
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

inline constexpr double alternating_signs[] = {1, -1, 1, -1, 1, -1, 1, -1};

HWY_INLINE Packed<2> wedge(const Packed<2>& a) {
  return a.permuted<1, 0>() * Packed<2>::load(alternating_signs);
}

template <int Count>
HWY_INLINE Packed<3, Count> turned(const Packed<3, Count>& a) {
  return a.template permuted<1, 2, 0, 3>();
}

template <int Count>
HWY_INLINE Packed<3, Count> wedge(const Packed<3, Count>& a, const Packed<3, Count>& b) {
  return turned(a * turned(b) - turned(a) * b);
}

/// wedge(a, b) + wedge(c, d), as one chain of multiply-adds and one last turn.
template <int Count>
HWY_INLINE Packed<3, Count> sum_of_wedges(const Packed<3, Count>& a, const Packed<3, Count>& b,
                                          const Packed<3, Count>& c, const Packed<3, Count>& d) {
  return turned(a * turned(b) - turned(a) * b + c * turned(d) - turned(c) * d);
}

/// Lane i is the determinant of the three other axes, which the permutations list in order.
template <int Count>
HWY_INLINE Packed<4, Count> wedge(const Packed<4, Count>& a, const Packed<4, Count>& b,
                                  const Packed<4, Count>& c) {
  const auto b1 = b.template permuted<1, 0, 0, 0>(), b2 = b.template permuted<2, 2, 1, 1>(),
             b3 = b.template permuted<3, 3, 3, 2>();
  const auto c1 = c.template permuted<1, 0, 0, 0>(), c2 = c.template permuted<2, 2, 1, 1>(),
             c3 = c.template permuted<3, 3, 3, 2>();
  return (a.template permuted<1, 0, 0, 0>() * (b2 * c3 - b3 * c2) -
          a.template permuted<2, 2, 1, 1>() * (b1 * c3 - b3 * c1) +
          a.template permuted<3, 3, 3, 2>() * (b1 * c2 - b2 * c1)) *
         Packed<4, Count>::load(alternating_signs);
}
