// The fixed-size lists of nodes that make up most of a plan.
#pragma once

#include <array>

#include "kernels/ring/slabs.hpp"

namespace edgemetrics {

inline constexpr std::size_t leads_per_batch = 8;

constexpr std::size_t in_batches(std::size_t count) {
  return (count + leads_per_batch - 1) / leads_per_batch * leads_per_batch;
}

/// Three offsets, the first in the lowest bits.
struct NarrowWord {
  static constexpr int entries = 3;
  static constexpr int entry_bits = 21;
  /// To either side of a block's first offset.
  static constexpr Index reach = 1 << (entry_bits - 1);
  std::uint64_t bits;
};

/// Offsets into the coordinates, padded to whole batches. They are narrow where their span allows.
struct Leads {
  const void* words = nullptr;  // of NarrowWord or Index
  Index origin = 0;             // that narrow offsets count from
  std::uint16_t count = 0;
  bool narrow = false;

  /// Writes the offsets of one lead, or of one batch of them.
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

  /// By being narrow, for leads of this many nodes.
  std::size_t bytes_saved(std::size_t nodes) const {
    constexpr std::size_t per_word = NarrowWord::entries * sizeof(Index) - sizeof(NarrowWord);
    return narrow ? in_batches(count) * nodes / NarrowWord::entries * per_word : 0;
  }
};

/// Collects the leads of one block.
template <int Nodes, std::size_t Most>
class LeadList {
 public:
  std::size_t size() const { return count_; }
  std::span<const Index> offsets() const { return {offsets_.data(), count_ * Nodes}; }
  std::size_t most_bytes() const { return in_batches(count_) * Nodes * sizeof(Index); }

  void add(const std::array<Index, Nodes>& nodes, Index dimension) {
    for (int i = 0; i < Nodes; ++i) offsets_[count_ * Nodes + i] = nodes[i] * dimension;
    ++count_;
  }

  /// Empties the list.
  Leads store(Slabs& tables, bool may_be_narrow) {
    const std::size_t length = in_batches(count_) * Nodes;
    std::fill(offsets_.begin() + count_ * Nodes, offsets_.begin() + length, offsets_[0]);
    Leads leads{.count = std::uint16_t(std::exchange(count_, 0))};
    if (may_be_narrow && Nodes % NarrowWord::entries == 0 && length > 0) {
      const Index origin = offsets_[0] - std::min(offsets_[0], NarrowWord::reach);
      Index bits = 0;
      for (std::size_t i = 0; i < length; ++i) bits |= offsets_[i] - origin;
      leads.narrow = bits >> NarrowWord::entry_bits == 0;
      leads.origin = leads.narrow ? origin : 0;
    }
    if (leads.narrow) {
      leads.words = pack(tables.take<NarrowWord>(length / NarrowWord::entries), leads.origin);
    } else {
      leads.words = tables.store(offsets_, length).data();
    }
    return leads;
  }

 private:
  const NarrowWord* pack(std::span<NarrowWord> words, Index origin) const {
    const Index* offset = offsets_.data();
    for (NarrowWord& word : words) {
      std::uint64_t bits = 0;
      for (int i = 0; i < NarrowWord::entries; ++i)
        bits |= std::uint64_t(*offset++ - origin) << (i * NarrowWord::entry_bits);
      word = {bits};
    }
    return words.data();
  }

  std::size_t count_ = 0;
  std::array<Index, Most * Nodes> offsets_{};
};

}  // namespace edgemetrics
