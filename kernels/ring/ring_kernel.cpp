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
// After Packed, which they use.
#include "kernels/ring/drain-inl.hpp"
#include "kernels/ring/ring_formula-inl.hpp"
#include "kernels/ring/shape_formula-inl.hpp"
// After Drain.
#include "kernels/ring/chores-inl.hpp"

/// The positions of listed nodes, where the list holds offsets (Scale 1) or numbers (Scale D).
template <int D, int Scale, bool Exact>
struct ListedNodes {
  const double* points;
  const Index* list;

  HWY_INLINE Packed<D> operator[](int i) const {
    const double* const position = points + std::size_t(list[i]) * Scale;
    return Exact ? Packed<D>::load_exactly(position) : Packed<D>::load(position);
  }
};

/// The nodes of one lead or term, or of two, `Stride` words apart, where a register has room.
template <int D, int Stride>
struct SideBySide {
  static constexpr int count = D > 2 && hn::MaxLanes(hn::ScalableTag<double>{}) >= 8 ? 2 : 1;
  ListedNodes<D, 1, false> nodes;

  HWY_INLINE Packed<D, count> operator[](int i) const {
    if constexpr (count == 1) {
      return nodes[i];
    } else {
      using Pair = Packed<D, count>;
      return Pair::of(Combine(typename Pair::Tag{}, nodes[i + Stride].part[0], nodes[i].part[0]));
    }
  }
};

#include "kernels/ring/shape_sums-inl.hpp"

template <int D>
class PartRunner {
 public:
  PartRunner(const double* points, double* normals, double* volumes, double* parked)
      : points_(points), normals_(normals), volumes_(volumes), parked_(parked) {}

  void run(std::span<const RingBlock> blocks, bool streaming) {
    Drain drain;
    for (std::size_t number = 0; number < blocks.size(); ++number) {
      const RingBlock& block = blocks[number];
      const RingBlock& next = blocks[std::min(number + 1, blocks.size() - 1)];
      double* const stage = stages_[number % 2];
      double* const output = normals_ + std::size_t(block.first_edge) * D;
      // The line that this block shares with the next takes an ordinary store.
      if (block.places.empty()) __builtin_prefetch(output + std::size_t(block.edge_count) * D, 1);
      Chores<D> chores{drain, next.fresh_nodes.data(),
                       next.fresh_nodes.data() + next.fresh_nodes.size(), points_, volumes_};
      block.places.empty() ? stage_leads<false>(block, stage, chores)
                           : stage_leads<true>(block, stage, chores);
      add_terms(block, stage);
      if constexpr (D < 4) {
        if (!block.shape_runs.empty()) shape_sums_.complete(block, points_, stage, chores);
      }
      chores.drain.finish();
      if (volumes_ != nullptr) {
        block.ends_at_last_node ? compute_shares<true>(block, stage)
                                : compute_shares<false>(block, stage);
        add_shares(block);
      }

      drain = Drain();
      if (!block.places.empty()) {
        scatter_normals(block.places, stage);
      } else if (streaming) {
        drain = Drain(stage, output, std::size_t(block.edge_count) * D);
      } else {
        std::memcpy(output, stage, block.edge_count * vector_bytes);
      }
    }
    drain.finish();
    if (streaming) hwy::FlushStream();
  }

 private:
  static constexpr int lead_nodes = RingShape<D>::lead_nodes;
  static constexpr std::size_t vector_bytes = D * sizeof(double);

  /// In 3D each store runs into the next edge, which then overwrites it.
  template <bool Scattered>
  HWY_NOINLINE void stage_leads(const RingBlock& block, double* stage,
                                Chores<D>& shared_chores) const {
    using Nodes = SideBySide<D, lead_nodes>;
    Chores<D> chores = shared_chores;
    const double* const points = points_;
    const double* const normals = normals_;
    const Index* lead = block.leads.data();
    const std::span<const Index> places = block.places;
    const std::size_t edges = block.lead_count;
    for (std::size_t first = 0; first < edges; first += edges_per_batch) {
      chores.drain.template step<D>();
      chores.prefetch_plan(lead, edges_per_batch * lead_nodes * sizeof(Index));
      chores.template prefetch_nodes<Scattered>(Scattered ? 4 : 2);
      if (Scattered && first + edges_per_batch <= edges) {
        for (std::size_t i = first; i < first + edges_per_batch; ++i) {
          prefetch_to_l2(normals + std::size_t(places[i]) * D + D - 1);
        }
      }
#pragma GCC unroll 8
      for (std::size_t i = 0; i < edges_per_batch; i += Nodes::count) {
        ring_lead<D>(Nodes{{points, lead + i * lead_nodes}}).store_rows(stage + (first + i) * D);
      }
      lead += edges_per_batch * lead_nodes;
    }
    shared_chores = chores;
  }

  HWY_NOINLINE void add_terms(const RingBlock& block, double* stage) const {
    static constexpr double weights[] = {ring_scale<D>, ring_scale<D> / 2};
    const double* const points = points_;
    const auto* const first = reinterpret_cast<const RingTerm<D>*>(block.terms.data());
    for (const RingTerm<D>& term : std::span(first, block.terms.size() / sizeof *first)) {
      double* const normal = stage + std::size_t(term.edge) * D;
      const Packed<D> value = ring_term<D>(ListedNodes<D, 1, true>{points, term.nodes.data()});
      (Packed<D>::load(normal) + value * weights[term.halved]).store(normal);
    }
  }

  /// Kept apart from add_shares, so that a share is rounded alike whether or not it is parked.
  template <bool Exact>
  HWY_NOINLINE void compute_shares(const RingBlock& block, const double* stage) {
    const double* const points = points_;
    const Index* const ends = block.ends.data();
    const std::size_t edges = block.edge_count;
#pragma GCC unroll 4
    for (std::size_t edge = 0; edge < edges; ++edge) {
      shares_[edge] = ring_volume_share<D>(ListedNodes<D, D, Exact>{points, ends + 2 * edge},
                                           Packed<D>::load(stage + edge * D));
    }
  }

  HWY_NOINLINE void add_shares(const RingBlock& block) {
    double* const volumes = volumes_;
    const std::span<const Index> ends = block.ends;
    const std::size_t edges = block.edge_count;
    if (block.parked.empty() || parked_ == nullptr) {
#pragma GCC unroll 4
      for (std::size_t edge = 0; edge < edges; ++edge) {
        const double share = shares_[edge];
        volumes[ends[2 * edge]] += share;
        volumes[ends[2 * edge + 1]] += share;
      }
      return;
    }
    for (std::size_t end = 0; end < ends.size(); ++end) {
      if (block.parked[end] != 0) {
        *parked_++ = shares_[end / 2];
      } else {
        volumes[ends[end]] += shares_[end / 2];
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

  alignas(line_bytes) double stages_[2][block_max_edges * D + line_doubles];
  ShapeSums<D> shape_sums_;
  double shares_[block_max_edges];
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

void RingPlan::apply(const double* points, double* normals, double* volumes, int team) const {
  const bool streaming =
      streaming_ && reinterpret_cast<std::uintptr_t>(normals) % sizeof(double) == 0;
  const auto run_part = [&](int part, double* parked) {
    HWY_DYNAMIC_DISPATCH(run_ring_blocks)
    (dimension_, parts_[part].blocks, points, normals, volumes, parked, streaming);
  };
  if (volumes == nullptr) {
    run_parts(threads(), team, [&](int part) { run_part(part, nullptr); });
    return;
  }
  // One thread needs no parking, so a call that finds the space taken still goes ahead.
  const bool parks =
      threads() > 1 && team > 1 && can_start_team() && !parked_in_use_.test_and_set();
  run_phases(parks ? 3 : 2, threads(), parks ? team : 1, [&](std::size_t phase, int part) {
    if (phase == 0) {
      const Range nodes = share(node_count_, part, threads());
      std::memset(volumes + nodes.begin, 0, nodes.size() * sizeof(double));
    } else if (phase == 1) {
      run_part(part, parks ? parked_.data() + parts_[part].first_parked : nullptr);
    } else {
      add_parked_shares(part, volumes);
    }
  });
  if (parks) parked_in_use_.clear();
}

}  // namespace edgemetrics
#endif
