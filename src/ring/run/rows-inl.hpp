// Moves data from listed nodes into registers, and from open wedges (base/lanes.hpp) to the stage.

/// Entry i of a list, from a load that its neighbours share: loads, not shifts, bound the kernel.
/// The list must be readable in whole words. Left to the compiler, a call takes 4% longer on
/// triangles.
HWY_INLINE std::size_t entry_of(const Index* list, int i) {
  if constexpr (std::endian::native != std::endian::little) return list[i];
  std::uint64_t word = 0;
  std::memcpy(&word, list + i / 2 * 2, sizeof word);
  asm("" : "+r"(word));  // or the compiler narrows it to a load per entry again
  return Index(word >> (i % 2 * 32));
}

HWY_INLINE std::size_t entry_of(const NarrowWord* list, int i) {
  constexpr int entries = NarrowWord::entries, bits = NarrowWord::entry_bits;
  std::uint64_t word = list[i / entries].bits;
  asm("" : "+r"(word));
  if (i % entries == entries - 1) return word >> (i % entries * bits);
#if HWY_ARCH_X86_64 && HWY_TARGET <= HWY_AVX2 && !defined(HWY_DISABLE_BMI2_FMA)
  // With the width in a register, neither instruction needs a copy of the word.
  std::uint64_t width = bits;
  asm("" : "+r"(width));
  return _bzhi_u64(i % entries == 0 ? word : word >> width, width);
#else
  return word >> (i % entries * bits) & ((1U << bits) - 1);
#endif
}

template <class Word>
inline constexpr int entries_per = std::is_same_v<Word, NarrowWord> ? NarrowWord::entries : 1;

inline constexpr int register_lanes = int(hn::MaxLanes(hn::ScalableTag<double>{}));

template <int D, int Count = 1>
using Lanes = edgemetrics::Lanes<D, Count, register_lanes >= 4, HWY_TARGET>;

/// Two items go side by side where a register has space.
template <int D>
inline constexpr int side_by_side = register_lanes >= 2 * Lanes<D>::lanes ? 2 : 1;

template <int D>
using Widest = Lanes<D, side_by_side<D>>;

/// Where a register cannot hold two, this takes the first alone.
template <int D>
HWY_INLINE Widest<D> joined(const Lanes<D>& first, const Lanes<D>& second) {
  if constexpr (side_by_side<D> == 1) {
    return first;
  } else {
    // Unlike a shuffle, this inserts straight from memory.
    using Half = hn::Vec<hn::CappedTag<double, Lanes<D>::lanes>>;
    return {
        Combine(hn::CappedTag<double, Widest<D>::lanes>{}, Half{second.at}, Half{first.at}).raw};
  }
}

template <int D>
HWY_INLINE Widest<D> load_apart(const double* first, const double* second) {
  return joined(Lanes<D>::load(first), Lanes<D>::load(second));
}

/// Reads exactly D doubles of each node.
template <int D>
struct ExactNodes {
  const double* points;
  const Index* offsets;

  HWY_INLINE Lanes<D> operator[](int i) const {
    return Lanes<D>::load_exactly(points + offsets[i]);
  }
};

/// The nodes from entry `first` of a list on. Where a register has space, those `Stride` entries
/// later stand beside them.
template <int D, int Stride, class Word>
struct SideBySide {
  const double* points;
  const Word* list;
  int first;

  HWY_INLINE Widest<D> operator[](int i) const {
    const double* const point = points + entry_of(list, first + i);
    return load_apart<D>(
        point, side_by_side<D> == 1 ? point : points + entry_of(list, first + i + Stride));
  }
};

/// A group is as many edges as a register has lanes, and takes this many vectors.
template <int D>
inline constexpr int vectors_per_group = Widest<D>::lanes / side_by_side<D>;

/// Closes and scales a group's wedges, and writes them as rows.
/// Stores that straddle cache lines cost 9% on tetrahedra, so the rows are closed up into whole
/// registers.
template <class Vector>
HWY_INLINE void store_group(const Vector* open, double scale, double* rows) {
  constexpr int D = Vector::axes;
  if constexpr (D == 3 && Vector::lanes == 4) {
    // The turn that closes each wedge also puts its lanes where they are needed.
    const Vector xyz = open[0].template permuted<1, 2, 0, 3>(),
                 yz_x = open[1].template permuted<2, 0, 3, 1>(),
                 z_xy = open[2].template permuted<0, 3, 1, 2>(),
                 last = open[3].template permuted<3, 1, 2, 0>();
    (Vector::template picked<0, 1, 2, 7>(xyz, yz_x) * scale).store(rows);
    (Vector::template picked<0, 1, 6, 7>(yz_x, z_xy) * scale).store(rows + 4);
    (Vector::template picked<0, 5, 6, 7>(z_xy, last) * scale).store(rows + 8);
  } else if constexpr (D == 3) {
    (Vector::template picked<1, 2, 0, 5, 6, 4, 9, 10>(open[0], open[1]) * scale).store(rows);
    (Vector::template picked<0, 5, 6, 4, 9, 10, 8, 13>(open[1], open[2]) * scale).store(rows + 8);
    (Vector::template picked<6, 4, 9, 10, 8, 13, 14, 12>(open[2], open[3]) * scale)
        .store(rows + 16);
  } else {
    for (int i = 0; i < vectors_per_group<D>; ++i)
      (closed(open[i]) * scale).store(rows + i * side_by_side<D> * D);
  }
}

/// Call this after the last group. A row is read as four doubles, and what the stack held could
/// raise a trap.
template <int D>
HWY_INLINE void end_stage(double* stage, std::size_t rows) {
  if constexpr (D == 3) stage[in_packs(rows) * D] = 0;
}
