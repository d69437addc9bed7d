// Computes the blocks of a RingPlan; ring_plan.hpp describes the layout. Highway compiles this file
// once per SIMD target and picks the best at run time.
#include <bit>
#include <cstring>

#include "base/simd.hpp"
#include "kernels/ring/ring_kernel.hpp"
#include "mesh/simplex.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/ring/ring_kernel.cpp"
#include <hwy/cache_control.h>
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace edgemetrics::HWY_NAMESPACE {
namespace {

#include "base/lane_wedges-inl.hpp"
#include "kernels/ring/packed-inl.hpp"
// After Packed, which they use.
#include "kernels/ring/drain-inl.hpp"
#include "kernels/ring/listed_nodes-inl.hpp"
#include "kernels/ring/ring_formula-inl.hpp"
#include "kernels/ring/shape_formula-inl.hpp"
// After Drain and the formulas.
#include "kernels/ring/chores-inl.hpp"
#include "kernels/ring/shares-inl.hpp"
// After Chores.
#include "kernels/ring/areas-inl.hpp"
#include "kernels/ring/shape_sums-inl.hpp"

template <int D>
class BlockRunner {
 public:
  BlockRunner(const RingCall& call, double* parked) : call_(call), parked_(parked) {}

  double* run(Callback<RunBlocks> work) {
    work([&](Range blocks, double* shares) HWY_ATTR {
      for (std::size_t i = 0; i < blocks.size(); ++i)
        run_block(blocks.begin + i,
                  shares == nullptr ? nullptr : shares + i * RingPart::share_slots);
    });
    drain_.finish();
    if (call_.streaming) hwy::FlushStream();
    return parked_;
  }

 private:
  using Vector = typename Shares<D>::Vector;
  static constexpr int group = Shares<D>::group;
  static constexpr int vectors_per_group = group / side_by_side<D>;
  static constexpr int lead_nodes = RingShape<D>::lead_nodes;
  static constexpr std::size_t vector_bytes = D * sizeof(double);

  void run_block(std::size_t number, double* shares_to_leave) {
    const RingBlock& block = call_.blocks[number];
    const auto ahead = [&](std::size_t step) {
      return &call_.blocks[std::min(number + step, call_.blocks.size() - 1)];
    };
    const bool volumes = call_.volume_form == VolumeForm::edge_shares;
    double* const stage = stages_[turn_++ % 2] + line_doubles;
    double* const output = call_.normals + std::size_t(block.first_edge) * D;
    prefetch_table(std::span(ahead(4), 1));
    if (call_.streaming && block.places == nullptr) {
      output_pages_.keep_ahead_of(output);
      lead_pages_.keep_ahead_of(block.leads.words);
    }
    if (volumes) prefetch_table(ahead(2)->targets.first_reached);
    prefetch_table(ahead(2)->fresh_nodes);
    Chores<D> chores(drain_, call_, block, *ahead(1));
    double* const block_shares = shares_to_leave != nullptr ? shares_to_leave : shares_;
    const Shares<D> shares(block.targets, call_.points, owner_points_, block_shares);
    const bool with_leads = volumes && !block.targets.from_stage;

    if (volumes) copy_owner_points(block.targets.owner_nodes);
    if constexpr (D < 4) {
      if (with_leads) stage_simplices<true>(block, stage, shares, chores);
    }
    if (!with_leads) stage_simplices<false>(block, stage, shares, chores);
    if constexpr (D < 4) {
      if (!block.shape_runs.empty()) shape_sums_.complete(block, call_.points, stage, chores);
    }
    drain_ = chores.drain;
    drain_.finish_lines();
    if (volumes && !with_leads) {
      block.targets.at_last_node ? take_staged_shares<true>(block, stage, shares)
                                 : take_staged_shares<false>(block, stage, shares);
    }
    if (volumes) shares.sum_by_owner(block.targets);
    if (volumes && shares_to_leave == nullptr)
      parked_ = add_shares(block, shares_, call_.volumes, parked_);
    if (D == 2 && call_.volume_form == VolumeForm::node_rings)
      gather_areas(block.node_rings, call_, shares_);

    if (block.places != nullptr) {
      drain_.finish();
      scatter_normals({block.places, block.edge_count}, stage);
    } else if (call_.streaming) {
      drain_.start(stage, output, std::size_t(block.edge_count) * D);
    } else {
      std::memcpy(output, stage, block.edge_count * vector_bytes);
    }
  }

  HWY_INLINE void copy_owner_points(std::span<const Index> owners) {
    const double* const points = call_.points;
    double* copy = owner_points_;
#pragma GCC unroll 4
    for (const std::size_t node : owners) {
      const Packed<D> point = Packed<D>::load_exactly(points + node * D);
      point.store(copy);
      point.store(copy + Packed<D>::width);
      copy += 2 * Packed<D>::width;
    }
  }

  template <bool WithShares>
  HWY_INLINE void stage_simplices(const RingBlock& block, double* stage, const Shares<D>& shares,
                                  Chores<D>& chores) const {
    if (block.places != nullptr) {
      stage_leads<WithShares, true, Index>(block.leads, stage, shares, chores);
    } else if (!block.leads.narrow) {
      stage_leads<WithShares, false, Index>(block.leads, stage, shares, chores);
    } else if constexpr (lead_nodes % NarrowWord::entries == 0) {
      stage_leads<WithShares, false, NarrowWord>(block.leads, stage, shares, chores);
    }
    if constexpr (D == 3) {
      add_paired_terms<WithShares, false>(block.quads, stage, shares);
      add_paired_terms<WithShares, true>(block.closings, stage, shares);
    }
    if (!block.terms.empty()) add_single_terms<WithShares>(block, stage, shares);
  }

  template <bool WithShares, bool Scattered, class Word>
  HWY_NOINLINE HWY_FLATTEN void stage_leads(const Leads& list, double* stage,
                                            const Shares<D> shares,
                                            Chores<D>& shared_chores) const {
    Chores<D> chores = shared_chores;
    constexpr std::size_t batch_words = leads_per_batch * lead_nodes / entries_per<Word>;
    const double* const points = call_.points + list.origin;
    const auto* leads = static_cast<const Word*>(list.words);
    const std::size_t count = list.count;
    for (std::size_t batch = 0; batch < count; batch += leads_per_batch) {
      chores.template step_for_batch<WithShares, Scattered>(leads, batch_words * sizeof(Word));
#pragma GCC unroll 8
      for (int first = 0; first < int(leads_per_batch); first += group) {
        Vector normals[vectors_per_group];
#pragma GCC unroll 8
        for (int i = 0; i < vectors_per_group; ++i)
          normals[i] = ring_lead<D>(SideBySide<D, lead_nodes, Word>{
              points, leads, (first + i * side_by_side<D>)*lead_nodes});
        if constexpr (WithShares) shares.template take<false>(batch, first, normals);
        store_rows(normals, stage + (batch + first) * D);
      }
      leads += batch_words;
    }
    shared_chores = chores;
  }

  template <bool WithShares, bool Closing>
  HWY_NOINLINE HWY_FLATTEN void add_paired_terms(std::span<const Index> words, double* stage,
                                                 const Shares<D> shares) const {
    constexpr int length = paired_term_words;
    const double* const points = call_.points;
    for (const Index* pair = words.data(); pair != words.data() + words.size();
         pair += 2 * length) {
      Chores<D>::prefetch_plan(pair, 1);
#pragma GCC unroll 2
      for (int first = 0; first < 2; first += side_by_side<D>) {
        const SideBySide<D, length> nodes{points, pair, first * length + 1};
        const Vector terms = Closing ? closing_term(nodes) : ring_term<D>(nodes) * ring_scale<D>;
#pragma GCC unroll 2
        for (int i = 0; i < side_by_side<D>; ++i) {
          const std::size_t edge = pair[(first + i) * length];
          terms.single(i).add_to(stage + edge * D);
          if (WithShares && edge != block_max_edges)
            shares.template add<false>(edge, terms.single(i));
        }
      }
    }
  }

  template <bool WithShares>
  HWY_NOINLINE void add_single_terms(const RingBlock& block, double* stage,
                                     const Shares<D> shares) const {
    static constexpr double weights[] = {ring_scale<D>, ring_scale<D> / 2};
    const double* const points = call_.points;
    const auto* const first = reinterpret_cast<const RingTerm<D>*>(block.terms.data());
    for (const RingTerm<D>& term : std::span(first, block.terms.size() / sizeof *first)) {
      double* const normal = stage + std::size_t(term.edge) * D;
      const Packed<D> value =
          ring_term<D>(ExactNodes<D>{points, term.nodes.data()}) * weights[term.halved];
      (Packed<D>::load(normal) + value).store(normal);
      if constexpr (WithShares) shares.template add<true>(term.edge, value);
    }
  }

  template <bool Exact>
  static HWY_NOINLINE void take_staged_shares(const RingBlock& block, const double* stage,
                                              const Shares<D> shares) {
    const std::size_t count = block.edge_count;
    for (std::size_t batch = 0; batch < count; batch += leads_per_batch) {
#pragma GCC unroll 8
      for (int first = 0; first < int(leads_per_batch); first += group) {
        Vector normals[vectors_per_group];
#pragma GCC unroll 8
        for (int i = 0; i < vectors_per_group; ++i, stage += side_by_side<D> * D) {
          if constexpr (D == 3 && side_by_side<D> == 2) {
            normals[i] = joined(Packed<D>::load(stage), Packed<D>::load(stage + D));
          } else {
            normals[i] = Vector::load(stage);
          }
        }
        shares.template take<Exact>(batch, first, normals);
      }
    }
  }

  void scatter_normals(std::span<const Index> places, const double* stage) const {
    double* const normals = call_.normals;
    for (const std::size_t place : places) {
      std::memcpy(normals + place * D, stage, vector_bytes);
      stage += D;
    }
  }

  alignas(line_bytes) double stages_[2][line_doubles + block_max_edges * D + line_doubles];
  alignas(line_bytes) double shares_[RingPart::share_slots];
  alignas(line_bytes) double owner_points_[block_max_owners * 2 * Packed<D>::width + line_doubles];
  ShapeSums<D> shape_sums_;
  const RingCall& call_;
  double* parked_;
  Drain drain_;
  PageScout output_pages_;
  PageScout lead_pages_;
  unsigned turn_ = 0;
};

}  // namespace

double* run_tasks(const RingCall& call, double* parked, Callback<RunBlocks> work) {
  if (call.dimension == 2) return BlockRunner<2>(call, parked).run(work);
  if (call.dimension == 3) return BlockRunner<3>(call, parked).run(work);
  return BlockRunner<4>(call, parked).run(work);
}

}  // namespace edgemetrics::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace edgemetrics {

HWY_EXPORT(run_tasks);

double* with_block_runner(const RingCall& call, double* parked, Callback<RunBlocks> work) {
  return EDGEMETRICS_DISPATCH(run_tasks)(call, parked, work);
}

}  // namespace edgemetrics
#endif
