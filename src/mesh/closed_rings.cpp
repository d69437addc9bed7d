// Compares a node with all the cells of a star at once. Sorting the cells by edge instead spends
// its time on mispredicted branches and on loads that wait for stores. Highway compiles this file
// once per SIMD target, and all give the same result.
#include "mesh/closed_rings.hpp"

#include <bit>
#include <cstring>
#include <limits>

#include "base/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "mesh/closed_rings.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace edgemetrics::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

/// CellSet has a bit per cell.
template <class CellSet>
class Star {
 public:
  static constexpr std::size_t capacity = std::numeric_limits<CellSet>::digits;

  /// What `corners` holds beyond the cells is masked.
  HWY_INLINE Star(const Index* corners, Index node, std::size_t cell_count) {
    const Vector hub = Set(tag, node);
    for (std::size_t r = 0; r < registers; ++r) {
      Vector c0, c1, c2, c3;
      LoadInterleaved4(tag, corners + 4 * r * lanes, c0, c1, c2, c3);
      const auto real = Iota(tag, Index(r * lanes)) < Set(tag, Index(cell_count));
      // The rows of corner_first<4>.
      const auto at0 = c0 == hub, at1 = c1 == hub, at3 = c3 == hub;
      a_[r] = IfThenElseZero(real, IfThenElse(at0, c1, c0));
      b_[r] = IfThenElseZero(real, IfThenElse(Or(at0, at3), c2, IfThenElse(at1, c3, c1)));
      c_[r] = IfThenElseZero(real, IfThenElse(at1, c2, IfThenElse(at3, c1, c3)));
    }
  }

  HWY_INLINE bool find_rings(Index node, ClosedRings& rings) const {
    Walk walks[ClosedRings::most_edges];
    std::size_t count = 0;
    Vector end = Set(tag, node);
    for (Index last = node;; ++count) {
      end = next_above(end);
      const Index far_end = GetLane(end);
      if (far_end <= std::exchange(last, far_end)) break;
      if (count == ClosedRings::most_edges) return false;
      start(walks[count], end, rings.edges[count]);
    }
    rings.count = count;
    // A step is slow but takes few instructions, so several walks go together. A short ring is
    // walked on past its start, which saves a branch.
    constexpr std::size_t together = 4, usual = 6;
    for (std::size_t first = 0; first < count; first += together) {
#pragma GCC unroll 8
      for (std::size_t i = 2; i <= usual; ++i) {
#pragma GCC unroll 4
        for (std::size_t n = first; n < first + together; ++n) {
          const std::size_t edge = std::min(n, count - 1);
          step(walks[edge], rings.edges[edge], i);
        }
      }
    }
    bool closed = true;
    for (std::size_t n = 0; n < count; ++n) {
      ClosedRings::Edge& edge = rings.edges[n];
      if (edge.size > ClosedRings::longest) return false;
      for (std::size_t i = usual + 1; i <= edge.size; ++i) step(walks[n], edge, i);
      closed &= steps_to_return(edge) == edge.size;
    }
    return closed;
  }

 private:
  using Tag = hn::CappedTag<Index, 16>;
  using Vector = hn::Vec<Tag>;
  static constexpr Tag tag{};
  static constexpr std::size_t lanes = hn::MaxLanes(tag);
  static constexpr std::size_t registers = capacity / lanes;

  /// Returns the next higher value in every lane. Past the highest it wraps to the lowest.
  HWY_INLINE Vector next_above(Vector last) const {
    const Vector base = last + Set(tag, 1);
    Vector nearest = Set(tag, no_index);
    for (std::size_t r = 0; r < registers; ++r)
      nearest = Min(Min(nearest, a_[r] - base), Min(b_[r] - base, c_[r] - base));
    return MinOfLanes(tag, nearest) + base;
  }

  /// Each cell around an edge leads from one node of the ring to the next.
  struct Walk {
    HWY_ALIGN Index from[capacity];  // no_index for the other cells
    HWY_ALIGN Index to[capacity + 1];
  };

  static HWY_INLINE CellSet cells_of(hn::Mask<Tag> mask, std::size_t r) {
    std::conditional_t<(lanes > 8), std::uint16_t, std::uint8_t> bits = 0;
    std::uint8_t bytes[8];
    StoreMaskBits(tag, mask, bytes);
    std::memcpy(&bits, bytes, sizeof bits);
    return CellSet(bits) << (r * lanes);
  }

  HWY_INLINE void start(Walk& walk, Vector end, ClosedRings::Edge& edge) const {
    CellSet around = 0;
    for (std::size_t r = 0; r < registers; ++r) {
      const auto at_a = a_[r] == end, at_b = b_[r] == end, at_c = c_[r] == end;
      const Vector elsewhere = IfThenElse(at_c, a_[r], Set(tag, no_index));
      Store(IfThenElse(at_a, b_[r], IfThenElse(at_b, c_[r], elsewhere)), tag,
            walk.from + r * lanes);
      Store(IfThenElse(at_a, c_[r], IfThenElse(at_b, a_[r], b_[r])), tag, walk.to + r * lanes);
      around |= cells_of(Or(Or(at_a, at_b), at_c), r);
    }
    walk.to[capacity] = no_index - 1;  // where a dead end leads, and stays
    edge.far_end = GetLane(end);
    edge.size = Index(std::popcount(around));
    const std::size_t first = std::size_t(std::countr_zero(around)) % capacity;
    edge.nodes[0] = walk.from[first];
    edge.nodes[1] = walk.to[first];
  }

  /// Finds node i of the ring.
  static HWY_INLINE void step(const Walk& walk, ClosedRings::Edge& edge, std::size_t i) {
    const Vector node = Set(tag, edge.nodes[i - 1]);
    CellSet next = 0;
    for (std::size_t r = 0; r < registers; ++r)
      next |= cells_of(Load(tag, walk.from + r * lanes) == node, r);
    edge.nodes[i] = walk.to[std::countr_zero(next)];
  }

  /// A walk that first returns after as many steps as there are cells has passed each once.
  static HWY_INLINE Index steps_to_return(const ClosedRings::Edge& edge) {
    CellSet at_start = 0;
    for (std::size_t r = 0; r < edge.nodes.size() / lanes; ++r)
      at_start |= cells_of(LoadU(tag, &edge.nodes[r * lanes]) == Set(tag, edge.nodes[0]), r);
    return Index(std::countr_zero(at_start & ~CellSet{1}));
  }

  Vector a_[registers], b_[registers], c_[registers];  // the faces opposite the node; 0 fills up
};

}  // namespace

HWY_FLATTEN bool rings_at(const Index* tetrahedra, Index node, std::span<const Index> cells,
                          ClosedRings& rings) {
  using Small = Star<std::uint32_t>;
  using Large = Star<std::uint64_t>;
  static_assert(Large::capacity == ClosedRings::most_cells);
  Index* const corners = rings.corners.data();
  for (std::size_t i = 0; i < cells.size(); ++i)
    std::memcpy(corners + 4 * i, tetrahedra + 4 * std::size_t(cells[i]), 4 * sizeof(Index));
  return cells.size() <= Small::capacity
             ? Small(corners, node, cells.size()).find_rings(node, rings)
             : Large(corners, node, cells.size()).find_rings(node, rings);
}

}  // namespace edgemetrics::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace edgemetrics {

HWY_EXPORT(rings_at);

bool find_closed_rings(const MeshView& mesh, Index node, std::span<const Index> cells,
                       ClosedRings& rings) {
  return mesh.dimension == 3 && !cells.empty() && cells.size() <= ClosedRings::most_cells &&
         4 * std::size_t(cells.back()) < mesh.simplices.size() &&
         EDGEMETRICS_DISPATCH(rings_at)(mesh.simplices.data(), node, cells, rings);
}

}  // namespace edgemetrics
#endif
