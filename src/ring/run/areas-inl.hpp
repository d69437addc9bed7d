// The volumes of a block's nodes in a mesh of triangles, from their NodeRings.

template <class Word>
HWY_NOINLINE HWY_FLATTEN void stage_area_leads(const Leads& list, const double* points,
                                               double* stage) {
  constexpr int nodes = RingShape<3>::lead_nodes;
  constexpr std::size_t pack_words = leads_per_pack * nodes / entries_per<Word>;
  points += list.origin;
  const auto* leads = static_cast<const Word*>(list.words);
  for (std::size_t pack = 0, count = list.count; pack < count; pack += leads_per_pack) {
    prefetch_plan(leads, pack_words * sizeof(Word));
#pragma GCC unroll 8
    for (int first = 0; first < int(leads_per_pack); first += Widest<2>::lanes) {
      Widest<2> products[vectors_per_group<2>];
#pragma GCC unroll 8
      for (int i = 0; i < vectors_per_group<2>; ++i)
        products[i] = area_lead(
            SideBySide<2, nodes, Word>{points, leads, nodes * (first + i * side_by_side<2>)});
      (sums_of_vectors(products) * area_scale).store(stage + pack + first);
    }
    leads += pack_words;
  }
}

/// `stage` has space for block_max_edges values.
HWY_INLINE void gather_areas(const NodeRings& rings, const RingCall& call, double* stage) {
  rings.leads.narrow ? stage_area_leads<NarrowWord>(rings.leads, call.points, stage)
                     : stage_area_leads<Index>(rings.leads, call.points, stage);
  for (const RingTerm<3>& term : rings.terms)
    stage[term.lead] +=
        sum_of_lanes(area_term(ExactNodes<2>{call.points, term.nodes.data()})) * area_scale;
  if (rings.nodes == nullptr) {
    std::copy_n(stage, rings.leads.count, call.volumes + rings.first_node);
  } else {
    for (std::size_t i = 0; i < rings.leads.count; ++i) call.volumes[rings.nodes[i]] = stage[i];
  }
}
