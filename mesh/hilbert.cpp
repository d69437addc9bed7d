#include "mesh/hilbert.hpp"

#include "base/parallel.hpp"
#include "mesh/bounding_cube.hpp"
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

template <int D>
Array<Index> order_along_curve(const MeshView& mesh, int threads) {
  const double* points = mesh.points.data();
  const BoundingCube cube = bounding_cube(mesh);
  const auto low = row_of<D>(cube.low.data(), 0);
  constexpr auto steps = double((std::uint64_t{1} << hilbert_levels<D>)-1);
  Array<std::pair<std::uint64_t, Index>> keyed(mesh.node_count());
  parallel_for(keyed.size(), threads, [&](std::size_t node) {
    std::array<std::uint32_t, D> grid;
    const auto offset = row_of<D>(points, node) - low;
    unrolled<D>([&](int axis) { grid[axis] = std::uint32_t(offset[axis] / cube.side * steps); });
    keyed[node] = {hilbert_position<D>(grid), Index(node)};
  });
  parallel_sort(keyed, threads);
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
