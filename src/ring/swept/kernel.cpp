// Swept volumes from the blocks that a RingPlan holds for its normals, so that they need no table
// of their own. A cell's share changes sign with the order of its two nodes in the ring, so a ring
// may be cut along diagonals: each lead and term is swept as the polygon that it is. Highway
// compiles this file once per SIMD target.
#include <numeric>

#include "base/simd.hpp"
#include "ring/run/node_prefetcher.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ring/swept/kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace edgemetrics::HWY_NAMESPACE {
namespace {

// clang-format off
#include "ring/swept/across-inl.hpp"
#include "mesh/swept_forms-inl.hpp"
#include "ring/swept/formulas-inl.hpp"
#include "ring/swept/packs-inl.hpp"
// clang-format on

template <int D>
class SweptRunner {
 public:
  explicit SweptRunner(const RingCall& call)
      : call_(call), motion_(*call.motion), prefetcher_(prefetcher_for(0)) {
    std::iota(in_order_.begin(), in_order_.end(), 0);
  }

  void restart_window(std::span<const CellRun> replay) {
    std::fill_n(window_.begin(), call_.window_doubles / row_width, 0.0);
    if constexpr (D == 3) add_runs(replay);
  }

  void run_block(std::size_t number) {
    const RingBlock& block = call_.blocks[number];
    prefetcher_ = prefetcher_for(number + 1);
    if (block.clears_window) restart_window({});
    find_ends(block);
    if (block.window != nullptr || block.mixed != nullptr)
      std::fill_n(sums_.begin(), block.edge_count, 0.0);
    if constexpr (D == 2) {
      add_plane_cells(block);
    } else {
      add_tetrahedra(block, edges_of_leads(block));
      if (block.window != nullptr) add_through_window(block);
    }
    if (block.places == nullptr) {
      std::copy_n(sums_.begin(), block.edge_count, motion_.swept + block.first_edge);
    } else {
      for (std::size_t i = 0; i < block.edge_count; ++i) motion_.swept[block.places[i]] = sums_[i];
    }
  }

 private:
  using EdgeNumber = std::uint16_t;  // within the block

  void find_ends(const RingBlock& block) {
    const Index base = motion_.base;
    if (block.places == nullptr) {
      const Index* const ends = motion_.edges + 2 * std::size_t(block.first_edge);
      for (std::size_t i = 0, count = 2 * std::size_t(block.edge_count); i < count; ++i)
        ends_[i] = (ends[i] - base) * D;
    } else {
      for (std::size_t i = 0; i < 2 * std::size_t(block.edge_count); ++i)
        ends_[i] = (motion_.edges[2 * std::size_t(block.places[i / 2]) + i % 2] - base) * D;
    }
    std::fill(ends_.data() + 2 * std::size_t(block.edge_count),
              ends_.data() + 2 * in_packs(block.edge_count), ends_[0]);
  }

  /// In a block with a window, a lead and its edge have the same row.
  const EdgeNumber* edges_of_leads(const RingBlock& block) {
    if (block.window == nullptr) return in_order_.data();
    for (std::size_t lead = 0, edge = 0; lead < block.leads.count; ++edge) {
      lead_edges_[lead] = EdgeNumber(edge);
      lead += block.window->lead_rows[lead] == block.window->edge_rows[edge] ? 1 : 0;
    }
    return lead_edges_.data();
  }

  /// Without this prefetching, tetrahedra take 11% longer.
  NodePrefetcher<D, D> prefetcher_for(std::size_t block) const {
    return {call_, call_.block_or_last(block), motion_.before, motion_.after};
  }

  /// list(item, nodes) writes the nodes around an edge, and returns that edge.
  template <class Formula, class List>
  HWY_INLINE void add_items(std::size_t count, const List& list) {
    for (std::size_t first = 0; first < count; first += leads_per_pack) {
      prefetcher_.step(4);
      const std::size_t size = std::min(leads_per_pack, count - first);
      PackRows<2> ends;
      PackRows<Formula::nodes_around> around;
      std::array<std::size_t, leads_per_pack> edges;
      for (std::size_t i = 0; i < leads_per_pack; ++i) {
        edges[i] = list(first + std::min(i, size - 1), &around[i * Formula::nodes_around]);
        std::copy_n(&ends_[2 * edges[i]], 2, &ends[2 * i]);
      }
      PackValues values;
      swept_by_edges<Formula>(motion_, ends.data(), around.data(), values.data());
      for (std::size_t i = 0; i < size; ++i) sums_[edges[i]] += values[i];
    }
  }

  /// Where every edge has a lead of one kind, those start the sums, and are read where they lie.
  /// That gains 1.1 times on tetrahedra and 1.4 on triangles.
  template <class Formula>
  void add_leads(const Leads leads, const EdgeNumber* edges) {
    constexpr int width = Formula::nodes_around;
    if (edges != in_order_.data()) {
      return add_items<Formula>(leads.count, [&](std::size_t lead, Index* nodes) HWY_ATTR {
        leads.unpack<width>(lead, nodes);
        return edges[lead];
      });
    }
    for (std::size_t first = 0; first < leads.count; first += leads_per_pack) {
      prefetcher_.step(4);
      PackRows<width> unpacked;
      if (leads.narrow)
        leads.unpack<width * leads_per_pack>(first / leads_per_pack, unpacked.data());
      const Index* const around =
          leads.narrow ? unpacked.data() : static_cast<const Index*>(leads.words) + first * width;
      swept_by_edges<Formula>(motion_, &ends_[2 * first], around, &sums_[first]);
    }
  }

  void add_plane_cells(const RingBlock& block) {
    if (block.has_quad_leads) return add_leads<SweptInQuads>(block.leads, in_order_.data());
    const MixedLeads* const mixed = block.mixed;
    if (mixed != nullptr) add_leads<SweptInQuads>(mixed->of_quads, mixed->quad_edges);
    const EdgeNumber* const edges = mixed != nullptr ? mixed->triangle_edges : in_order_.data();
    add_leads<SweptInTriangles>(block.leads, edges);
    const auto terms = block.terms<D>();
    add_items<SweptInAbsentTriangle>(terms.size(), [&](std::size_t i, Index* nodes) HWY_ATTR {
      const std::size_t edge = edges[terms[i].lead];
      nodes[0] = nodes[2] = ends_[2 * edge];
      nodes[1] = terms[i].nodes[0];
      nodes[3] = terms[i].nodes[1];
      return edge;
    });
  }

  void add_tetrahedra(const RingBlock& block, const EdgeNumber* edges) {
    add_leads<SweptInRing>(block.leads, edges);
    const auto terms = block.terms<3>();
    add_items<SweptInRing>(terms.size(), [&](std::size_t i, Index* ring) HWY_ATTR {
      // A term lists the two diagonals of a quadrilateral.
      const auto& [third, first, last, second] = terms[i].nodes;
      std::ranges::copy(std::array{first, second, third, last, last, last}, ring);
      return edges[terms[i].lead];
    });
    // The polygon of an open ring has a side without a cell, which is taken back.
    add_items<SweptInTetrahedron>(block.closings.size(), [&](std::size_t i, Index* nodes) HWY_ATTR {
      std::copy_n(&block.closings[i].nodes[2], 2, nodes);
      return edges[block.closings[i].lead];
    });
  }

  template <CellKind Kind>
  void add_cells(const CellRun& run) {
    static constexpr const ShapeTable& shape = table_of(shape_of(Kind));
    static constexpr double halves[] = {0.5, -0.5};
    const auto cells = run.as<Kind>();
    for (std::size_t first = 0; first < cells.size(); first += leads_per_pack) {
      prefetcher_.step(4);
      prefetcher_.step(4);
      const std::size_t size = std::min(leads_per_pack, cells.size() - first);
      PackRows<max_corners> rows;
      for (std::size_t i = 0; i < leads_per_pack; ++i)
        std::ranges::copy(cells[first + std::min(i, size - 1)].nodes, &rows[i * max_corners]);
      PackValues by_edge[shape.edge_count];
      swept_in_cells(motion_, shape, rows, size, by_edge);
      for (std::size_t i = 0; i < size; ++i) {
        const auto& cell = cells[first + i];
        const unsigned against = cell.against();
        for (int edge = 0; edge < shape.edge_count; ++edge)
          window_[cell.rows[edge] / row_width] += by_edge[edge][i] * halves[against >> edge & 1];
      }
    }
  }

  void add_runs(std::span<const CellRun> runs) {
    for (const CellRun& run : runs) {
      if (run.kind == CellKind::pyramid) add_cells<CellKind::pyramid>(run);
      if (run.kind == CellKind::prism) add_cells<CellKind::prism>(run);
      if (run.kind == CellKind::hexahedron) add_cells<CellKind::hexahedron>(run);
      if (is_aligned(run.kind)) add_cells<CellKind::aligned_hexahedron>(run);
    }
  }

  void add_through_window(const RingBlock& block) {
    add_runs(block.window->runs);
    for (std::size_t edge = 0; edge < block.edge_count; ++edge)
      sums_[edge] += std::exchange(window_[block.window->edge_rows[edge] / row_width], 0.0);
  }

  const RingCall& call_;
  const Motion motion_;
  NodePrefetcher<D, D> prefetcher_;
  std::array<Index, 2 * block_max_edges> ends_;  // as offsets
  std::array<EdgeNumber, block_max_edges> in_order_, lead_edges_;
  std::array<double, block_max_edges> sums_;
  std::array<double, window_doubles / row_width> window_;  // a value for each row
};

template <int D>
HWY_NOINLINE void run_swept_in(const RingCall& call, Callback<RunBlocks> work) {
  SweptRunner<D> runner(call);
  work([&](const RingTask& task) HWY_ATTR {
    if (task.replay) runner.restart_window(*task.replay);
    for (std::size_t number = task.blocks.begin; number < task.blocks.end; ++number)
      runner.run_block(number);
  });
}

}  // namespace

void run_swept_tasks(const RingCall& call, Callback<RunBlocks> work) {
  call.dimension == 2 ? run_swept_in<2>(call, work) : run_swept_in<3>(call, work);
}

}  // namespace edgemetrics::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace edgemetrics {

HWY_EXPORT(run_swept_tasks);

void with_swept_runner(const RingCall& call, Callback<RunBlocks> work) {
  EDGEMETRICS_DISPATCH(run_swept_tasks)(call, work);
}

}  // namespace edgemetrics
#endif
