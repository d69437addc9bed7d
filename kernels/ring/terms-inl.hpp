// What a block's edges gather from the nodes around them: their leads, and then any further terms.
#if defined(EDGEMETRICS_RING_TERMS) == defined(HWY_TARGET_TOGGLE)
#ifdef EDGEMETRICS_RING_TERMS
#undef EDGEMETRICS_RING_TERMS
#else
#define EDGEMETRICS_RING_TERMS
#endif

#include "kernels/ring/chores-inl.hpp"
#include "kernels/ring/groups-inl.hpp"
#include "kernels/ring/listed_nodes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace edgemetrics::HWY_NAMESPACE {

template <int D, int Count, class Nodes>
HWY_INLINE auto lead_of(const Nodes& nodes) {
  if constexpr (Count == quad_lead_nodes) {
    return open_quad_lead(nodes);
  } else {
    return open_lead<D>(nodes);
  }
}

template <int D, bool Scattered, class Word, int Count = RingShape<D>::lead_nodes,
          class SharesOrNone>
HWY_NOINLINE HWY_FLATTEN void stage_leads(const Leads& list, const double* points, double* stage,
                                          const SharesOrNone shares, Chores<D>& shared_chores) {
  constexpr int group = Shares<D>::group;
  constexpr std::size_t batch_words = leads_per_batch * Count / entries_per<Word>;
  Chores<D> chores = shared_chores;
  points += list.origin;
  const auto* leads = static_cast<const Word*>(list.words);
  for (std::size_t batch = 0, count = list.count; batch < count; batch += leads_per_batch) {
    chores.template step_for_batch<SharesOrNone::taken, Scattered>(leads,
                                                                   batch_words * sizeof(Word));
#pragma GCC unroll 8
    for (int first = 0; first < int(leads_per_batch); first += group) {
      Summand<D> open[group / side_by_side<D>];
#pragma GCC unroll 8
      for (int i = 0; i < group / side_by_side<D>; ++i)
        open[i] = lead_of<D, Count>(SideBySide<D, Count, Word, Summand<D>>{
            points, leads, Count * (first + i * side_by_side<D>)});
      finish_group(open, Count == quad_lead_nodes ? quad_scale : ring_scale<D>, stage, batch, first,
                   shares);
    }
    leads += batch_words;
  }
  end_stage<D>(stage, list.count);
  shared_chores = chores;
}

template <bool Closing, class SharesOrNone>
HWY_NOINLINE HWY_FLATTEN void add_paired_terms(std::span<const Index> words, const double* points,
                                               double* stage, const SharesOrNone shares) {
  constexpr int D = 3, length = paired_term_words;
  for (const Index* pair = words.data(); pair != words.data() + words.size();
       pair += std::ptrdiff_t{2} * length) {
    Chores<D>::prefetch_plan(pair, 1);
#pragma GCC unroll 2
    for (int first = 0; first < 2; first += side_by_side<D>) {
      const SideBySide<D, length> nodes{points, pair, first * length + 1};
      const auto terms = Closing ? closing_term(nodes) : ring_term<D>(nodes) * ring_scale<D>;
#pragma GCC unroll 2
      for (int i = 0; i < side_by_side<D>; ++i) {
        const std::size_t edge = pair[std::ptrdiff_t{first + i} * length];
        terms.single(i).add_to(stage + edge * D);
        if constexpr (SharesOrNone::taken) {
          if (edge != block_max_edges) shares.template add<false>(edge, terms.single(i));
        }
      }
    }
  }
}

template <int D, class SharesOrNone>
HWY_NOINLINE void add_single_terms(std::span<const RingTerm<D>> terms, const double* points,
                                   double* stage, const SharesOrNone shares) {
  static constexpr double weights[] = {ring_scale<D>, ring_scale<D> / 2};
  for (const RingTerm<D>& term : terms) {
    double* const normal = stage + std::size_t(term.edge) * D;
    const Packed<D> value =
        ring_term<D>(ExactNodes<D>{points, term.nodes.data()}) * weights[term.halved];
    (Packed<D>::load(normal) + value).store(normal);
    if constexpr (SharesOrNone::taken) shares.template add<true>(term.edge, value);
  }
}

template <class SharesOrNone>
HWY_INLINE void stage_quad_leads(const RingBlock& block, const Leads& leads, const double* points,
                                 double* stage, const SharesOrNone& shares, Chores<2>& chores) {
  block.places != nullptr
      ? stage_leads<2, true, Index, quad_lead_nodes>(leads, points, stage, shares, chores)
      : stage_leads<2, false, Index, quad_lead_nodes>(leads, points, stage, shares, chores);
}

/// Writes a row of `stage` for each lead.
template <int D, class SharesOrNone>
HWY_INLINE void stage_terms(const RingBlock& block, const double* points, double* stage,
                            const SharesOrNone& shares, Chores<D>& chores) {
  if constexpr (D == 2) {
    if (block.has_quad_leads)
      return stage_quad_leads(block, block.leads, points, stage, shares, chores);
  }
  if (block.places != nullptr) {
    stage_leads<D, true, Index>(block.leads, points, stage, shares, chores);
  } else if (!block.leads.narrow) {
    stage_leads<D, false, Index>(block.leads, points, stage, shares, chores);
  } else if constexpr (RingShape<D>::lead_nodes % NarrowWord::entries == 0) {
    stage_leads<D, false, NarrowWord>(block.leads, points, stage, shares, chores);
  }
  if constexpr (D == 3) {
    add_paired_terms<false>(block.quads, points, stage, shares);
    add_paired_terms<true>(block.closings, points, stage, shares);
  }
  if (!block.terms.empty()) add_single_terms<D>(block.single_terms<D>(), points, stage, shares);
}

/// For a block with both triangles and quadrilaterals.
template <int D>
HWY_NOINLINE void stage_mixed_leads(const RingBlock& block, const double* points, double* stage,
                                    Chores<D>& chores) {
  if constexpr (D == 2) {
    alignas(line_bytes) double leads[block_max_edges * D];
    const auto add_to_stage = [&](std::span<const std::uint16_t> edges) HWY_ATTR {
      const double* lead = leads;
#pragma GCC unroll 4
      for (const std::size_t edge : edges) {
        (Packed<D>::load(stage + edge * D) + Packed<D>::load(lead)).store(stage + edge * D);
        lead += D;
      }
    };
    std::fill_n(stage, in_batches(block.edge_count) * D, 0.0);
    stage_terms(block, points, leads, NoShares{}, chores);
    add_to_stage({block.mixed->triangle_edges, block.leads.count});
    stage_quad_leads(block, block.mixed->of_quads, points, leads, NoShares{}, chores);
    add_to_stage({block.mixed->quad_edges, block.mixed->of_quads.count});
  }
}

}  // namespace edgemetrics::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
