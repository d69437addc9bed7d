// The volumes of a block's nodes in a mesh of triangles, gathered from their rings.
#if defined(EDGEMETRICS_RING_AREAS) == defined(HWY_TARGET_TOGGLE)
#ifdef EDGEMETRICS_RING_AREAS
#undef EDGEMETRICS_RING_AREAS
#else
#define EDGEMETRICS_RING_AREAS
#endif

#include "kernels/ring/chores-inl.hpp"
#include "kernels/ring/formulas-inl.hpp"
#include "kernels/ring/listed_nodes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace edgemetrics::HWY_NAMESPACE {

template <class Word>
HWY_NOINLINE HWY_FLATTEN void stage_area_leads(const Leads& list, const double* points,
                                               double* stage) {
  using Vector = Packed<2, side_by_side<2>>;
  constexpr int nodes = RingShape<3>::lead_nodes;
  constexpr std::size_t batch_words = leads_per_batch * nodes / entries_per<Word>;
  const typename Vector::Tag tag;
  points += list.origin;
  const auto* leads = static_cast<const Word*>(list.words);
  for (std::size_t batch = 0, count = list.count; batch < count; batch += leads_per_batch) {
    Chores<2>::prefetch_plan(leads, batch_words * sizeof(Word));
#pragma GCC unroll 8
    for (int first = 0; first < int(leads_per_batch); first += Vector::lanes) {
      Vector products[Vector::lanes / side_by_side<2>];
#pragma GCC unroll 8
      for (int i = 0; i < Vector::lanes / side_by_side<2>; ++i)
        products[i] = area_lead(
            SideBySide<2, nodes, Word>{points, leads, (first + i * side_by_side<2>)*nodes});
      hn::StoreU(hn::Mul(sums_of_vectors(products), hn::Set(tag, area_scale)), tag,
                 stage + batch + first);
    }
    leads += batch_words;
  }
}

/// `stage` has room for block_max_edges values.
HWY_INLINE void gather_areas(const NodeRings& rings, const RingCall& call, double* stage) {
  rings.leads.narrow ? stage_area_leads<NarrowWord>(rings.leads, call.points, stage)
                     : stage_area_leads<Index>(rings.leads, call.points, stage);
  for (std::size_t word = 0; word < rings.terms.size(); word += paired_term_words) {
    const Index* const term = &rings.terms[word];
    stage[*term] += sum_of_lanes(area_term(ExactNodes<2>{call.points, term + 1})) * area_scale;
  }
  const std::size_t count = rings.leads.count;
  if (rings.nodes == nullptr) {
    std::memcpy(call.volumes + rings.first_node, stage, count * sizeof(double));
  } else {
    for (std::size_t i = 0; i < count; ++i) call.volumes[rings.nodes[i]] = stage[i];
  }
}

}  // namespace edgemetrics::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
