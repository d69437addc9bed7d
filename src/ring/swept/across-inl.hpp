// The vectors of several items, an axis to a register. A swept volume has so much arithmetic for
// each node that turning the points this way pays, as it does not for a normal. Vec over the
// compiler's vector types would be shorter, but takes 1.4 to 2.3 times as long.

namespace hn = hwy::HWY_NAMESPACE;

using ItemTag = hn::CappedTag<double, 8>;
using PerItem = hn::Vec<ItemTag>;
inline constexpr std::size_t items_across = hn::MaxLanes(ItemTag{});

#if HWY_TARGET != HWY_SCALAR
/// Two doubles for every second item.
template <class Tag>
HWY_INLINE hn::Vec<Tag> pairs_at(Tag tag, const double* points, const Index* offsets,
                                 std::size_t stride) {
  if constexpr (hn::MaxLanes(Tag{}) == 2) {
    return hn::LoadU(tag, points + *offsets);
  } else {
    const hn::Half<Tag> half;
    return Combine(tag, pairs_at(half, points, offsets + hn::MaxLanes(half) * stride, stride),
                   pairs_at(half, points, offsets, stride));
  }
}
#endif

template <int D>
struct Across {
  PerItem axis[D];

  // This is written out, because a generated constructor would lack the SIMD target's attributes.
  HWY_INLINE Across() {}
  // GCC would copy the whole through the stack, in halves of registers.
  HWY_INLINE Across(const Across& other) { *this = other; }
  // NOLINTNEXTLINE(bugprone-unhandled-self-assignment): it does no harm
  HWY_INLINE Across& operator=(const Across& other) {
#pragma GCC unroll 4
    for (int i = 0; i < D; ++i) axis[i] = other.axis[i];
    return *this;
  }

  /// Item i's point starts at offsets[i * stride]. Reads exactly D doubles of each.
  static HWY_INLINE Across load(const double* points, const Index* offsets,
                                [[maybe_unused]] std::size_t stride) {
    const ItemTag tag;
    Across value;
#if HWY_TARGET == HWY_SCALAR
#pragma GCC unroll 4
    for (int i = 0; i < D; ++i) value.axis[i] = hn::LoadU(tag, points + *offsets + i);
#else
    const PerItem even = pairs_at(tag, points, offsets, stride),
                  odd = pairs_at(tag, points, offsets + stride, stride);
    value.axis[0] = InterleaveLower(tag, even, odd);
    value.axis[1] = InterleaveUpper(tag, even, odd);
    if constexpr (D == 3)
      value.axis[2] = InterleaveUpper(tag, pairs_at(tag, points + 1, offsets, stride),
                                      pairs_at(tag, points + 1, offsets + stride, stride));
#endif
    return value;
  }
};

template <int D>
HWY_INLINE Across<D> operator+(const Across<D>& a, const Across<D>& b) {
  Across<D> value;
#pragma GCC unroll 4
  for (int i = 0; i < D; ++i) value.axis[i] = hn::Add(a.axis[i], b.axis[i]);
  return value;
}

template <int D>
HWY_INLINE Across<D> operator-(const Across<D>& a, const Across<D>& b) {
  Across<D> value;
#pragma GCC unroll 4
  for (int i = 0; i < D; ++i) value.axis[i] = hn::Sub(a.axis[i], b.axis[i]);
  return value;
}

template <int D>
HWY_INLINE Across<D> operator*(const Across<D>& a, double factor) {
  Across<D> value;
#pragma GCC unroll 4
  for (int i = 0; i < D; ++i) value.axis[i] = hn::Mul(a.axis[i], hn::Set(ItemTag{}, factor));
  return value;
}

HWY_INLINE Across<2> wedge(const Across<2>& a) {
  Across<2> rotated;
  rotated.axis[0] = a.axis[1];
  rotated.axis[1] = hn::Neg(a.axis[0]);
  return rotated;
}

HWY_INLINE Across<3> wedge(const Across<3>& a, const Across<3>& b) {
  Across<3> product;
#pragma GCC unroll 4
  for (int i = 0; i < 3; ++i) {
    const int next = (i + 1) % 3, last = (i + 2) % 3;
    product.axis[i] = hn::MulSub(a.axis[next], b.axis[last], hn::Mul(a.axis[last], b.axis[next]));
  }
  return product;
}

template <int D>
HWY_INLINE PerItem open_dot(const Across<D>& a, const Across<D>& b) {
  PerItem sum = hn::Mul(a.axis[0], b.axis[0]);
#pragma GCC unroll 4
  for (int i = 1; i < D; ++i) sum = hn::MulAdd(a.axis[i], b.axis[i], sum);
  return sum;
}
