// Support for the light loops as SU2 has them, by hand. A node sums over its neighbours in
// registers, and writes its result once.
#pragma once

#include "kernels/common/jobs/solver_loop.hpp"

namespace edgemetrics {
inline namespace EDGEMETRICS_PACK_SET {

/// A node's V variables, in as few registers as the instruction set allows.
template <std::size_t V>
struct StateRow {
  static constexpr std::size_t lanes = V == 4 && scatter::Pack::size == 8 ? 4 : scatter::Pack::size;
  static constexpr std::size_t parts = (V + lanes - 1) / lanes;
  using Part [[gnu::vector_size(8 * lanes), gnu::aligned(8), gnu::may_alias]] = double;

  Part at[parts];

  [[gnu::always_inline]] static StateRow of(const double* table, std::size_t node) {
    const double* const row = table + node * V;
#if defined(__AVX512F__)
    if constexpr (lanes == 8) return {{_mm512_maskz_loadu_pd((1U << V) - 1, row)}};
#endif
    StateRow loaded;
    for (std::size_t i = 0; i < V / lanes; ++i)
      loaded.at[i] = reinterpret_cast<const Part*>(row)[i];
    if constexpr (V % lanes != 0) loaded.at[parts - 1] = Part{row[V - 1]};
    return loaded;
  }

  [[gnu::always_inline]] double operator[](std::size_t variable) const {
    return at[variable / lanes][variable % lanes];
  }
};

/// Returns the entry that is to be prefetched.
inline std::size_t later_entry(const NeighbourLists& lists, std::size_t entry, Range nodes) {
  constexpr std::size_t lookahead = 48;
  return std::min(entry + lookahead, lists.first[nodes.end] - 1);
}

}  // namespace EDGEMETRICS_PACK_SET
}  // namespace edgemetrics
