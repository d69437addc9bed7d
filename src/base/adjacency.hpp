#pragma once

#include <numeric>
#include <span>

#include "base/parallel.hpp"

namespace edgemetrics {

/// For each key, its items in rising order.
struct Adjacency {
  Array<std::size_t> first;
  Array<Index> items;

  std::span<const Index> operator[](std::size_t key) const {
    return {items.data() + first[key], first[key + 1] - first[key]};
  }
};

/// Inverts item -> keys, where keys_of(item, emit) calls emit(key) for each key of the item.
/// A thread owns a range of keys and reads only the stretches of items that reach it, which needs
/// no atomics and leaves each row sorted.
template <class KeysOf>
Adjacency group_by_key(std::size_t keys, std::size_t items, int threads, const KeysOf& keys_of) {
  constexpr std::size_t stretch = 4096;
  const auto visit_stretch = [&](std::size_t number, const auto& visit) {
    const std::size_t end = std::min(items, (number + 1) * stretch);
    for (std::size_t item = number * stretch; item < end; ++item) {
      keys_of(item, [&](std::size_t key) { visit(key, item); });
    }
  };
  std::vector<Range> reach((items + stretch - 1) / stretch);
  parallel_for(reach.size(), threads, [&](std::size_t number) {
    Range seen{keys, 0};
    visit_stretch(number, [&](std::size_t key, std::size_t /*item*/) {
      seen = {std::min(seen.begin, key), std::max(seen.end, key + 1)};
    });
    reach[number] = seen;
  });
  const auto visit_owned = [&](Range owned, const auto& visit) {
    for (std::size_t number = 0; number < reach.size(); ++number) {
      if (reach[number].end <= owned.begin || reach[number].begin >= owned.end) continue;
      visit_stretch(number, [&visit, owned](std::size_t key, std::size_t item) {
        if (key - owned.begin < owned.size()) visit(key, item);
      });
    }
  };

  Adjacency rows{filled_array<std::size_t>(keys + 1, 0, threads), {}};
  std::size_t* const cursor = rows.first.data() + 1;
  parallel_ranges(keys, threads, [&](Range owned) {
    visit_owned(owned, [cursor](std::size_t key, std::size_t /*item*/) { ++cursor[key]; });
  });
  std::size_t total = 0;
  for (std::size_t key = 0; key < keys; ++key) total += std::exchange(cursor[key], total);
  rows.items.resize(total);
  Index* const slots = rows.items.data();
  parallel_ranges(keys, threads, [&](Range owned) {
    visit_owned(owned,
                [=](std::size_t key, std::size_t item) { slots[cursor[key]++] = Index(item); });
  });
  return rows;
}

}  // namespace edgemetrics
