// The positions of the nodes that a lead or a term lists.
#if defined(EDGEMETRICS_RING_LISTED_NODES) == defined(HWY_TARGET_TOGGLE)
#ifdef EDGEMETRICS_RING_LISTED_NODES
#undef EDGEMETRICS_RING_LISTED_NODES
#else
#define EDGEMETRICS_RING_LISTED_NODES
#endif

#include <bit>
#include <cstring>

#include "kernels/ring/leads.hpp"
#include "kernels/ring/split-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace edgemetrics::HWY_NAMESPACE {

/// Entry i of a list, from a load that its neighbours share: loads, not shifts, bound the kernel.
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
template <int D, int Stride, class Word = Index, class Vector = Packed<D, side_by_side<D>>>
struct SideBySide {
  static constexpr int count = side_by_side<D>;
  const double* points;
  const Word* list;
  int first = 0;

  HWY_INLINE Vector operator[](int i) const {
    const double* const point = points + entry_of(list, first + i);
    return points_at<Vector>(point,
                             count == 1 ? point : points + entry_of(list, first + i + Stride));
  }
};

}  // namespace edgemetrics::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
