#pragma once

#include <array>
#include <functional>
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
/// no atomics and leaves each row sorted. With `entry_for`, a row holds entry_for(item) for each of
/// its items.
template <class KeysOf, class EntryFor = std::identity>
Adjacency group_by_key(std::size_t keys, std::size_t items, int threads, const KeysOf& keys_of,
                       const EntryFor& entry_for = {}) {
  constexpr std::size_t stretch = 4096, keys_in_cache = 1 << 17;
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
  // visit() writes at place_of(key).
  const auto visit_owned = [&](Range owned, const auto& place_of, const auto& visit) {
    for (std::size_t number = 0; number < reach.size(); ++number) {
      if (reach[number].end <= owned.begin || reach[number].begin >= owned.end) continue;
      if (reach[number].begin >= owned.begin && reach[number].end <= owned.end &&
          reach[number].size() <= keys_in_cache) {
        visit_stretch(number, visit);
        continue;
      }
      // In a scattered numbering it is random which keys are this thread's, and each misses the
      // cache. Collecting them without a branch, and fetching their places, gains 1.3 times.
      std::array<std::pair<Index, Index>, 256> own;
      std::size_t count = 0;
      const auto visit_own = [&] {
        const auto entries = std::span(own).first(std::exchange(count, 0));
        for (const auto& entry : entries) __builtin_prefetch(place_of(entry.first), 1);
        for (const auto& [key, item] : entries) visit(key, item);
      };
      visit_stretch(number, [&, owned](std::size_t key, std::size_t item) {
        own[count] = {Index(key), Index(item)};
        count += key - owned.begin < owned.size() ? 1 : 0;
        if (count == own.size()) visit_own();
      });
      visit_own();
    }
  };

  Adjacency rows{filled_array<std::size_t>(keys + 1, 0, threads), {}};
  std::size_t* const cursor = rows.first.data() + 1;
  parallel_ranges(keys, threads, [&](Range owned) {
    visit_owned(
        owned, [cursor](std::size_t key) { return cursor + key; },
        [cursor](std::size_t key, std::size_t /*item*/) { ++cursor[key]; });
  });
  std::partial_sum(rows.first.begin(), rows.first.end(), rows.first.begin());
  const std::vector<std::size_t> cuts = balanced_cuts(rows.first, threads);
  rows.items.resize(rows.first.back());
  // Each cursor goes back to the start of its row, and filling the row takes it to the end again.
  std::shift_right(rows.first.begin(), rows.first.end(), 1);
  Index* const slots = rows.items.data();
  run_parts(threads, threads, [&](int part) {
    visit_owned(
        {cuts[part], cuts[part + 1]}, [=](std::size_t key) { return slots + cursor[key]; },
        [=](std::size_t key, std::size_t item) { slots[cursor[key]++] = Index(entry_for(item)); });
  });
  return rows;
}

}  // namespace edgemetrics
