// The positions of the nodes that a lead or a term lists.
// Included by ring_kernel.cpp once per SIMD target, inside that target's namespace.

/// Entry i of a list, from a load that its neighbours share: loads, not shifts, bound the kernel.
template <class Entry>
HWY_INLINE std::size_t entry_of(const Entry* list, int i) {
  constexpr int per_word = sizeof(std::uint64_t) / sizeof(Entry);
  if constexpr (std::endian::native != std::endian::little) return list[i];
  std::uint64_t word = 0;
  std::memcpy(&word, list + i / per_word * per_word, sizeof word);
  asm("" : "+r"(word));  // or the compiler narrows it to a load per entry again
  return Entry(word >> (i % per_word * 8 * sizeof(Entry)));
}

/// Reads exactly D doubles of each node.
template <int D>
struct ExactNodes {
  const double* points;
  const Index* offsets;

  HWY_INLINE Packed<D> operator[](int i) const {
    return Packed<D>::load_exactly(points + offsets[i]);
  }
};

/// The nodes from entry `first` of a list on. Where a register has room, those `Stride` entries
/// later stand beside them. The list must be readable in whole words.
template <int D, int Stride>
struct SideBySide {
  static constexpr int count = side_by_side<D>;
  const double* points;
  const Index* list;
  int first = 0;

  HWY_INLINE Packed<D, count> operator[](int i) const {
    if constexpr (count == 1) {
      return node(i);
    } else {
      return joined(node(i), node(i + Stride));
    }
  }
  HWY_INLINE Packed<D> node(int i) const {
    return Packed<D>::load(points + entry_of(list, first + i));
  }
};
