#include "mesh/node_order.hpp"

#include <bit>
#include <numeric>

#include "base/instruction_set.hpp"
#include "base/parallel.hpp"
#include "mesh/simplex.hpp"

namespace edgemetrics {
namespace {

template <int D>
constexpr int hilbert_levels = 63 / D;

/// The curve is followed for this many nodes at once, in loops that the compiler vectorises.
constexpr std::size_t curve_lanes = 16;
using CurveWords = std::array<std::uint32_t, curve_lanes>;

/// Descends the levels, reflecting and exchanging axes as the curve turns. The bits that remain,
/// interleaved, are the Gray code of the position along the curve.
template <int D>
std::array<std::uint64_t, curve_lanes> hilbert_positions(std::array<CurveWords, D> grid) {
  CurveWords high{}, low{};  // the two halves of the code
  for (int level = hilbert_levels<D> - 1; level >= 0; --level) {
    const std::uint32_t finer = (std::uint32_t{1} << level) - 1;
#pragma omp simd
    for (std::size_t i = 0; i < curve_lanes; ++i) {
      unrolled<D>([&](auto axis) {
        const std::uint32_t bit = (grid[axis][i] >> level) & 1U;
        high[i] = high[i] << 1 | low[i] >> 31;
        low[i] = low[i] << 1 | bit;
        const std::uint32_t exchange = (grid[0][i] ^ grid[axis][i]) & finer & (bit - 1);
        grid[0][i] ^= exchange | (finer & (0 - bit));
        grid[axis][i] ^= exchange;
      });
    }
  }
  std::array<std::uint64_t, curve_lanes> codes;
  for (std::size_t i = 0; i < curve_lanes; ++i) {
    codes[i] = std::uint64_t{high[i]} << 32 | low[i];
    unrolled<6>([&](int step) { codes[i] ^= codes[i] >> (1 << step); });
  }
  return codes;
}

using KeyedNode = std::pair<std::uint64_t, Index>;

/// A stable radix sort, from the highest digit in which the keys differ. `spare` is as long as
/// `nodes`. With the keys in SIMD registers too, an order takes a quarter of std::sort's time.
// NOLINTNEXTLINE(misc-no-recursion): each level takes at least five bits off the keys
void sort_by_key(std::span<KeyedNode> nodes, std::span<KeyedNode> spare) {
  constexpr std::size_t few = 16;
  constexpr int most_digit_bits = 11;
  if (nodes.size() <= few) return std::sort(nodes.begin(), nodes.end());
  std::uint64_t differing = 0;
  for (const KeyedNode& node : nodes) differing |= node.first ^ nodes.front().first;
  if (differing == 0) return;
  const int bits = std::min(int(std::bit_width(nodes.size())), most_digit_bits);
  const int shift = std::max(int(std::bit_width(differing)) - bits, 0);
  std::vector<Index> next(std::size_t{1} << bits, 0);
  const auto next_for = [&, mask = next.size() - 1](const KeyedNode& node) -> Index& {
    return next[node.first >> shift & mask];
  };
  for (const KeyedNode& node : nodes) ++next_for(node);
  std::exclusive_scan(next.begin(), next.end(), next.begin(), Index{0});
  for (const KeyedNode& node : nodes) spare[next_for(node)++] = node;
  std::ranges::copy(spare, nodes.begin());
  for (std::size_t digit = 0, first = 0; digit < next.size(); first = next[digit++]) {
    if (const std::size_t count = next[digit] - first; count > 1)
      sort_by_key(nodes.subspan(first, count), spare.first(count));
  }
}

/// Sorts the nodes along the curve through these nodes' own bounding cube. Nodes that it cannot
/// tell apart, as a body's beside a far field, then get a curve of their own.
template <int D>
// NOLINTNEXTLINE(misc-no-recursion): each level is 2^15 times smaller, or more
void sort_along_curve(const double* points, std::span<KeyedNode> nodes, int threads) {
  const auto point = [&](std::size_t i) { return row_of<D>(points, nodes[i].second); };
  Vec<D> low = point(0), high = low;
  for (std::size_t i = 1; i < nodes.size(); ++i) {
    unrolled<D>([&](int axis) {
      low[axis] = std::min(low[axis], point(i)[axis]);
      high[axis] = std::max(high[axis], point(i)[axis]);
    });
  }
  const Vec<D> sides = high - low;
  const double side = *std::max_element(sides.at.begin(), sides.at.end());
  if (!(side > 0)) return;
  constexpr auto steps = double((std::uint64_t{1} << hilbert_levels<D>)-1);
  parallel_for((nodes.size() + curve_lanes - 1) / curve_lanes, threads, [&](std::size_t group) {
    const std::size_t first = group * curve_lanes;
    const std::size_t count = std::min(curve_lanes, nodes.size() - first);
    std::array<CurveWords, D> grid{};
    for (std::size_t i = 0; i < count; ++i) {
      const auto offset = point(first + i) - low;
      unrolled<D>([&](int axis) { grid[axis][i] = std::uint32_t(offset[axis] / side * steps); });
    }
    with_best_instructions([&] {
      const auto positions = hilbert_positions<D>(grid);
      for (std::size_t i = 0; i < count; ++i) nodes[first + i].first = positions[i];
    });
  });
  parallel_sort(nodes, threads, [](std::span<KeyedNode> part) {
    Array<KeyedNode> spare(part.size());
    sort_by_key(part, spare);
  });

  constexpr std::size_t worth_threads = 1 << 14;
  for (std::size_t first = 0, end = 0; first < nodes.size(); first = end) {
    while (end < nodes.size() && nodes[end].first == nodes[first].first) ++end;
    if (const std::size_t count = end - first; count > 2 && count < nodes.size())
      sort_along_curve<D>(points, nodes.subspan(first, count), count < worth_threads ? 1 : threads);
  }
}

template <int D>
Array<Index> order_along_curve(const MeshView& mesh, int threads) {
  Array<KeyedNode> keyed(mesh.node_count());
  parallel_for(keyed.size(), threads, [&](std::size_t node) { keyed[node] = {0, Index(node)}; });
  if (!keyed.empty()) sort_along_curve<D>(mesh.points.data(), keyed, threads);
  Array<Index> order(keyed.size());
  parallel_for(order.size(), threads, [&](std::size_t i) { order[i] = keyed[i].second; });
  return order;
}

}  // namespace

Array<Index> hilbert_order(const MeshView& mesh, int threads) {
  return with_dimension(
      mesh.dimension, [&](auto dimension) { return order_along_curve<dimension>(mesh, threads); });
}

}  // namespace edgemetrics
