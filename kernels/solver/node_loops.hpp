// The light loops as SU2 has them, by hand: a node sums over its neighbours in registers, and
// writes its result once. Only routines.cpp includes this.
#pragma once

#include "edgemetrics/detail/scatter_combine.hpp"
#include "kernels/solver/routines.hpp"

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

/// The entry that is to be prefetched.
inline std::size_t later_entry(const NeighbourLists& lists, std::size_t entry,
                               detail::Range nodes) {
  constexpr std::size_t lookahead = 48;
  return std::min(entry + lookahead, lists.first[nodes.end] - 1);
}

template <std::size_t D>
[[gnu::flatten]] void gradients_by_nodes(const SolverArrays& arrays, const NeighbourLists& given,
                                         detail::Range nodes) {
  constexpr std::size_t V = D + 2;
  using State = StateRow<V>;
  const SolverArrays a = arrays;
  const NeighbourLists lists = given;
  for (std::size_t node = nodes.begin; node < nodes.end; ++node) {
    const State own = State::of(a.state, node);
    std::array<State, D> sums{};
    for (std::size_t i = lists.first[node]; i < lists.first[node + 1]; ++i) {
      const std::size_t later = later_entry(lists, i, nodes);
      __builtin_prefetch(a.state + lists.nodes[later] * V);
      __builtin_prefetch(a.normals + lists.edges[later] * D);
      static constexpr std::array signs{1.0, -1.0};
      const State other = State::of(a.state, lists.nodes[i]);
      for (std::size_t part = 0; part < State::parts; ++part) {
        const auto jump = (other.at[part] - own.at[part]) * signs[lists.nodes[i] < node ? 1 : 0];
        for (std::size_t axis = 0; axis < D; ++axis)
          sums[axis].at[part] += jump * a.normals[lists.edges[i] * D + axis];
      }
    }
    const double scale = a.volumes[node] == 0 ? 0 : 0.5 / a.volumes[node];
    detail::unrolled<V * D>(
        [&](std::size_t i) { a.out[node * V * D + i] = sums[i % D][i / D] * scale; });
  }
}

template <std::size_t D>
[[gnu::flatten]] void bounds_by_nodes(const SolverArrays& arrays, const NeighbourLists& given,
                                      detail::Range nodes) {
  constexpr std::size_t V = D + 2;
  using State = StateRow<V>;
  const SolverArrays a = arrays;
  const NeighbourLists lists = given;
  for (std::size_t node = nodes.begin; node < nodes.end; ++node) {
    State least = State::of(a.state, node), most = least;
    for (std::size_t i = lists.first[node]; i < lists.first[node + 1]; ++i) {
      __builtin_prefetch(a.state + lists.nodes[later_entry(lists, i, nodes)] * V);
      const State other = State::of(a.state, lists.nodes[i]);
      for (std::size_t part = 0; part < State::parts; ++part) {
        least.at[part] = scatter::detail::Least{}(least.at[part], other.at[part]);
        most.at[part] = scatter::detail::Most{}(most.at[part], other.at[part]);
      }
    }
    detail::unrolled<V>([&](std::size_t i) { a.out[node * V + i] = least[i]; });
    detail::unrolled<V>([&](std::size_t i) { a.out[(a.node_count + node) * V + i] = most[i]; });
  }
}

}  // namespace EDGEMETRICS_PACK_SET
}  // namespace edgemetrics
