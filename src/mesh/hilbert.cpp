#include "mesh/node_order.hpp"

#include "base/parallel.hpp"
#include "mesh/simplex.hpp"

namespace edgemetrics {
namespace {

template <int D>
constexpr int hilbert_levels = 63 / D;

/// Descends the levels, reflecting and exchanging axes as the curve turns. The bits that remain,
/// interleaved, are the Gray code of the position along the curve.
template <int D>
std::uint64_t hilbert_position(std::array<std::uint32_t, D> grid) {
  std::uint64_t code = 0;
  for (int level = hilbert_levels<D> - 1; level >= 0; --level) {
    const std::uint32_t finer = (std::uint32_t{1} << level) - 1;
    unrolled<D>([&](int axis) {
      const std::uint32_t bit = (grid[axis] >> level) & 1U;
      code = code << 1 | bit;
      const std::uint32_t exchange = (grid[0] ^ grid[axis]) & finer & (bit - 1);
      grid[0] ^= exchange | (finer & (0 - bit));
      grid[axis] ^= exchange;
    });
  }
  for (int shift = 1; shift < 64; shift *= 2) code ^= code >> shift;
  return code;
}

using KeyedNode = std::pair<std::uint64_t, Index>;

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
  parallel_for(nodes.size(), threads, [&](std::size_t i) {
    std::array<std::uint32_t, D> grid;
    const auto offset = point(i) - low;
    unrolled<D>([&](int axis) { grid[axis] = std::uint32_t(offset[axis] / side * steps); });
    nodes[i].first = hilbert_position<D>(grid);
  });
  parallel_sort(nodes, threads);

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
