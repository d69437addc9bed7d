// The fixed-size lists of nodes that make up most of a plan.
#pragma once

#include <array>
#include <cassert>

#include "ring/layout/arena.hpp"

namespace edgemetrics {

inline constexpr std::size_t leads_per_pack = 8;

constexpr std::size_t in_packs(std::size_t count) {
  return (count + leads_per_pack - 1) / leads_per_pack * leads_per_pack;
}

/// Three offsets, the first in the lowest bits. That is a third fewer bytes, which brings the
/// paper's largest grid under 15 GB and gains 5% on square:1200.
struct NarrowWord {
  static constexpr int entries = 3;
  static constexpr int entry_bits = 21;
  /// Offsets reach this far to either side of a block's first.
  static constexpr Index reach = 1 << (entry_bits - 1);
  std::uint64_t bits;
};

/// Offsets into the coordinates, padded to whole packs. They are narrow where their span allows.
/// A table of each block's nodes would allow 16 bits, but reading nodes in place is a fifth faster.
struct Leads {
  const void* words = nullptr;  // of NarrowWord or Index
  Index origin = 0;             // that narrow offsets count from
  std::uint16_t count = 0;
  bool narrow = false;

  /// Writes the offsets of one lead, or of one pack of them.
  template <int Nodes>
  [[gnu::always_inline]] void unpack(std::size_t lead, Index* offsets) const {
    if (Nodes % NarrowWord::entries != 0 || !narrow) {
      std::copy_n(static_cast<const Index*>(words) + lead * Nodes, Nodes, offsets);
      return;
    }
    const auto* const own =
        static_cast<const NarrowWord*>(words) + lead * (Nodes / NarrowWord::entries);
#pragma GCC unroll 48
    for (int i = 0; i < Nodes; ++i) {
      const std::uint64_t bits =
          own[i / NarrowWord::entries].bits >> i % NarrowWord::entries * NarrowWord::entry_bits;
      offsets[i] = origin + Index(bits % (1U << NarrowWord::entry_bits));
    }
  }
};

/// Collects the leads of one block.
template <int Nodes, std::size_t Most>
class LeadList {
 public:
  std::size_t size() const { return count_; }
  std::span<const Index> offsets() const { return {offsets_.data(), count_ * Nodes}; }

  void add(const std::array<Index, Nodes>& nodes, Index dimension) {
    assert(count_ < Most);
    for (int i = 0; i < Nodes; ++i) offsets_[count_ * Nodes + i] = nodes[i] * dimension;
    ++count_;
  }

  /// Empties the list.
  Leads store(Arena& tables) {
    const auto padded = std::span(offsets_).first(in_packs(count_) * Nodes);
    std::ranges::fill(padded.subspan(count_ * Nodes), offsets_[0]);
    const auto count = std::uint16_t(std::exchange(count_, 0));
    const Index origin = offsets_[0] - std::min(offsets_[0], NarrowWord::reach);
    Index bits = 0;
    for (const Index offset : padded) bits |= offset - origin;
    if (Nodes % NarrowWord::entries != 0 || bits >> NarrowWord::entry_bits != 0)
      return {tables.copy<Index>(padded).data(), 0, count, false};
    const auto words = tables.take<NarrowWord>(padded.size() / NarrowWord::entries);
    const Index* offset = offsets_.data();
    for (NarrowWord& word : words) {
      word.bits = 0;
      for (int i = 0; i < NarrowWord::entries; ++i)
        word.bits |= std::uint64_t(*offset++ - origin) << (i * NarrowWord::entry_bits);
    }
    return {words.data(), origin, count, true};
  }

 private:
  std::size_t count_ = 0;
  std::array<Index, Most * Nodes> offsets_{};
};

}  // namespace edgemetrics
