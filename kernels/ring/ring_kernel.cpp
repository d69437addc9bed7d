// Applies a RingPlan; ring_plan.hpp describes the layout. Highway compiles this file once per SIMD
// target and picks the best at run time.
#include <cstring>

#include "kernels/ring/ring_plan.hpp"
#include "kernels/ring/simd_target.hpp"
#include "mesh/simplex.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/ring/ring_kernel.cpp"
#include <hwy/cache_control.h>
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace edgemetrics::HWY_NAMESPACE {
namespace {

#include "kernels/ring/packed-inl.hpp"
#include "kernels/ring/ring_formula-inl.hpp"
#include "kernels/ring/traffic-inl.hpp"

template <int D>
struct LocalNodes {
  const double* table;
  const LocalNode* list;
  HWY_INLINE Packed<D> operator[](int i) const { return Packed<D>::load(table + list[i]); }
};

template <int D>
struct FarNodes {
  const double* points;
  const Index* list;
  HWY_INLINE Packed<D> operator[](int i) const {
    double padded[Packed<D>::width] = {};
    std::memcpy(padded, points + std::size_t(list[i]) * D, D * sizeof(double));
    return Packed<D>::load(padded);
  }
};

template <int D>
class PartRunner {
 public:
  PartRunner(const double* points, double* normals, double* volumes, double* parked)
      : points_(points), normals_(normals), volumes_(volumes), parked_(parked) {}

  void run(std::span<const RingBlock> blocks, bool streaming) {
    Drain drain;
    for (std::size_t number = 0; number < blocks.size(); ++number) {
      const RingBlock& block = blocks[number];
      const Lookahead<D> lookahead(points_, blocks[std::min(number + 1, blocks.size() - 1)],
                                   blocks[std::min(number + 2, blocks.size() - 1)]);
      double* const stage = stages_[number % 2];
      gather_nodes(block);
      stage_leads(block, stage, drain, lookahead);
      add_terms<LocalNode, LocalNodes<D>>(block.terms, table_, stage);
      add_terms<Index, FarNodes<D>>(block.far_terms, points_, stage);
      if (volumes_ != nullptr) add_volumes(block, stage);

      double* const output = normals_ + std::size_t(block.first_edge) * D;
      drain = Drain();
      if (!block.places.empty()) {
        scatter_normals(block.places, stage);
      } else if (streaming) {
        drain = Drain(stage, output, block.edge_count * D);
      } else {
        std::memcpy(output, stage, block.edge_count * vector_bytes);
      }
    }
    drain.finish();
    if (streaming) hwy::FlushStream();
  }

 private:
  using Shape = RingShape<D>;
  static constexpr std::size_t vector_bytes = D * sizeof(double);

  void gather_nodes(const RingBlock& block) {
    const double* const points = points_;
    double* row = table_;
    for (const std::size_t first : block.groups) {
      for (std::size_t i = 0; i < nodes_per_group; ++i, row += Shape::stride) {
        std::memcpy(row, points + (first + i) * D, vector_bytes);
      }
    }
    for (const std::size_t node : block.singles) {
      std::memcpy(row, points + node * D, vector_bytes);
      row += Shape::stride;
    }
  }

  /// In 3D each store runs one double into the next edge, which then overwrites it.
  HWY_NOINLINE void stage_leads(const RingBlock& block, double* stage, Drain drain,
                                Lookahead<D> lookahead) const {
    const LocalNode* lead = block.leads.data();
    const std::span<const Index> places = block.places;
    const std::size_t edges = block.edge_count;
    for (std::size_t first = 0; first < edges; first += edges_per_batch) {
      drain.template step<D>();
      lookahead.template step<D + 1>();
      if (first + edges_per_batch <= places.size()) {
        for (std::size_t i = 0; i < edges_per_batch; ++i) {
          prefetch_to_l2(normals_ + std::size_t(places[first + i]) * D + D - 1);
        }
      }
      if constexpr (Shape::lead_nodes == 0) {
        std::memset(stage + first * D, 0, edges_per_batch * vector_bytes);
      } else {
#pragma GCC unroll 8
        for (std::size_t i = 0; i < edges_per_batch; ++i, lead += Shape::lead_nodes) {
          ring_lead<D>(LocalNodes<D>{table_, lead}).store(stage + (first + i) * D);
        }
      }
    }
    drain.finish();
  }

  template <class Node, class Nodes>
  static void add_terms(std::span<const std::byte> bytes, const double* positions, double* stage) {
    static constexpr double weights[] = {ring_scale<D>, ring_scale<D> / 2};
    using Term = RingTerm<D, Node>;
    for (const Term& term :
         std::span(reinterpret_cast<const Term*>(bytes.data()), bytes.size() / sizeof(Term))) {
      double* const normal = stage + std::size_t(term.edge) * D;
      const Packed<D> value = ring_term<D>(Nodes{positions, term.nodes.data()});
      (Packed<D>::load(normal) + value * weights[term.halved]).store(normal);
    }
  }

  HWY_NOINLINE void add_volumes(const RingBlock& block, const double* stage) {
    const LocalNode* ends = block.ends.data();
    const std::size_t edges = block.edge_count;
    for (std::size_t edge = 0; edge < edges; ++edge, ends += 2) {
      const double share =
          ring_volume_share<D>(LocalNodes<D>{table_, ends}, Packed<D>::load(stage + edge * D));
      sums_[ends[0] / Shape::stride] += share;
      sums_[ends[1] / Shape::stride] += share;
    }
    for (const NodeSum& sum : block.sums) {
      const double value = sums_[sum.local];
      sums_[sum.local] = 0;
      if (sum.parked != 0 && parked_ != nullptr) {
        *parked_++ = value;
      } else {
        volumes_[sum.node] += value;
      }
    }
  }

  void scatter_normals(std::span<const Index> places, const double* stage) const {
    double* const normals = normals_;
    for (const std::size_t place : places) {
      std::memcpy(normals + place * D, stage, vector_bytes);
      stage += D;
    }
  }

  alignas(line_bytes) double table_[block_max_nodes * Shape::stride] = {};
  alignas(line_bytes) double stages_[2][block_max_edges * D + line_doubles];
  double sums_[block_max_nodes] = {};
  const double* points_;
  double* normals_;
  double* volumes_;
  double* parked_;  // null when one thread runs every part
};

}  // namespace

void run_ring_blocks(int dimension, std::span<const RingBlock> blocks, const double* points,
                     double* normals, double* volumes, double* parked, bool streaming) {
  if (dimension == 2) PartRunner<2>(points, normals, volumes, parked).run(blocks, streaming);
  if (dimension == 3) PartRunner<3>(points, normals, volumes, parked).run(blocks, streaming);
  if (dimension == 4) PartRunner<4>(points, normals, volumes, parked).run(blocks, streaming);
}

std::int64_t compiled_target() { return HWY_TARGET; }

}  // namespace edgemetrics::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace edgemetrics {

HWY_EXPORT(run_ring_blocks);
HWY_EXPORT(compiled_target);

std::int64_t simd_target() { return HWY_DYNAMIC_DISPATCH(compiled_target)(); }

void RingPlan::apply(const double* points, double* normals, double* volumes) const {
  const bool streaming =
      streaming_ && reinterpret_cast<std::uintptr_t>(normals) % sizeof(double) == 0;
  const auto run_part = [&](int part, double* parked) {
    HWY_DYNAMIC_DISPATCH(run_ring_blocks)
    (dimension_, parts_[part].blocks, points, normals, volumes, parked, streaming);
  };
  if (volumes == nullptr) {
    run_parts(threads(), threads(), [&](int part) { run_part(part, nullptr); });
    return;
  }
  // One thread needs no parking, so a call that finds the space taken still goes ahead.
  const bool team = threads() > 1 && can_start_team() && !parked_in_use_.test_and_set();
  run_phases(team ? 3 : 2, threads(), team ? threads() : 1, [&](std::size_t phase, int part) {
    if (phase == 0) {
      const Range nodes = share(node_count_, part, threads());
      std::memset(volumes + nodes.begin, 0, nodes.size() * sizeof(double));
    } else if (phase == 1) {
      run_part(part, team ? parked_.data() + parts_[part].first_parked : nullptr);
    } else {
      add_parked_sums(part, volumes);
    }
  });
  if (team) parked_in_use_.clear();
}

}  // namespace edgemetrics
#endif
