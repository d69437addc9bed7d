// All threading goes through here. Work is cut into parts, and a team of any size runs them, so a
// result never depends on how many threads OpenMP grants.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <utility>

#include "base/array.hpp"
#include "base/team.hpp"
#include "edgemetrics/detail/range.hpp"

namespace edgemetrics {

/// Calls work(phase, part) for every pair, with a barrier between phases. If parts throw, the
/// exception of the lowest is rethrown.
void run_phases(std::size_t phases, int parts, int threads, Callback<std::size_t, int> work);

void run_parts(int parts, int threads, Callback<int> work);

using detail::Range;

/// The part'th of `parts` nearly equal pieces of [0, count).
inline Range share(std::size_t count, int part, int parts) {
  const auto cut = [&](int at) { return count * std::size_t(at) / std::size_t(parts); };
  return {cut(part), cut(part + 1)};
}

inline Range share(Range whole, int part, int parts) {
  const Range own = share(whole.size(), part, parts);
  return {whole.begin + own.begin, whole.begin + own.end};
}

template <class Work>
void parallel_ranges(std::size_t count, int threads, const Work& work) {
  run_parts(threads, threads, [&](int part) { work(share(count, part, threads)); });
}

template <class Work>
void parallel_for(std::size_t count, int threads, const Work& work) {
  parallel_ranges(count, threads, [&](Range range) {
    for (std::size_t i = range.begin; i < range.end; ++i) work(i);
  });
}

template <class T>
Array<T> filled_array(std::size_t count, T value, int threads) {
  Array<T> array(count);
  parallel_for(count, threads, [&](std::size_t i) { array[i] = value; });
  return array;
}

/// A copy whose pages are spread over the threads' memory nodes.
template <class T>
Array<T> spread_copy(std::span<const T> source, int threads) {
  Array<T> array(source.size());
  parallel_ranges(source.size(), threads, [&](Range range) {
    std::copy_n(source.data() + range.begin, range.size(), array.data() + range.begin);
  });
  return array;
}

/// Row i of the result is row order[i] of the table.
template <class T>
void copy_rows_in_order(const T* table, std::size_t width, std::span<const Index> order, T* result,
                        int threads) {
  parallel_ranges(order.size(), threads, [=](Range rows) {
    constexpr std::size_t lookahead = 32;
    for (std::size_t row = rows.begin; row < rows.end; ++row) {
      __builtin_prefetch(table + order[std::min(row + lookahead, rows.end - 1)] * width);
      for (std::size_t i = 0; i < width; ++i)
        result[row * width + i] = table[order[row] * width + i];
    }
  });
}

template <class T>
Array<T> rows_in_order(std::span<const T> table, std::span<const Index> order, int threads) {
  if (order.empty()) return {};
  Array<T> moved(table.size());
  copy_rows_in_order(table.data(), table.size() / order.size(), order, moved.data(), threads);
  return moved;
}

/// Each thread sorts a part with sort(span), and then the parts are merged.
template <class Items, class Sort = decltype(std::ranges::sort)>
void parallel_sort(Items& items, int threads, const Sort& sort = std::ranges::sort) {
  const auto cut = [&](int part) {
    return items.data() + share(items.size(), std::min(part, threads), threads).begin;
  };
  run_parts(threads, threads, [&](int part) { sort(std::span(cut(part), cut(part + 1))); });
  for (int width = 1; width < threads; width *= 2) {
    run_parts(threads, threads, [&](int part) {
      if (part % (2 * width) != 0) return;
      std::inplace_merge(cut(part), cut(part + width), cut(part + 2 * width));
    });
  }
}

/// Cuts items into `parts` runs of nearly equal weight, given the weight before each item and,
/// last, the total. Returns parts + 1 positions.
std::vector<std::size_t> balanced_cuts(std::span<const std::size_t> weight_before, int parts);

}  // namespace edgemetrics
