// The normals of a block's edges among simplices and quadrilaterals: first all leads, then the
// terms.

/// `shares` is an EdgeShares for quadrilaterals, or nothing.
template <int D, int Nodes, class Word, class... Shares>
HWY_NOINLINE HWY_FLATTEN void stage_leads(const Leads& list, const double* points, double* stage,
                                          Background<D>& shared_background,
                                          const Shares... shares) {
  constexpr std::size_t pack_words = leads_per_pack * Nodes / entries_per<Word>;
  constexpr bool of_quads = Nodes == quad_lead_nodes;
  Background<D> background = shared_background;
  points += list.origin;
  const auto* leads = static_cast<const Word*>(list.words);
  for (std::size_t pack = 0, count = list.count; pack < count; pack += leads_per_pack) {
    prefetch_plan(leads, pack_words * sizeof(Word));
    background.nodes.step(4);
    background.step();
#pragma GCC unroll 8
    for (int first = 0; first < int(leads_per_pack); first += Widest<D>::lanes) {
      Widest<D> open[vectors_per_group<D>];
#pragma GCC unroll 8
      for (int i = 0; i < vectors_per_group<D>; ++i) {
        const SideBySide<D, Nodes, Word> nodes{points, leads,
                                               Nodes * (first + i * side_by_side<D>)};
        open[i] = of_quads ? open_quad_lead(nodes) : open_lead<D>(nodes);
      }
      store_group(open, of_quads ? quad_scale : ring_scale<D>, stage + (pack + first) * D);
      (shares.take(pack + first, [&](int i) HWY_ATTR { return closed(open[i]) * quad_scale; }),
       ...);
    }
    leads += pack_words;
  }
  end_stage<D>(stage, list.count);
  shared_background = background;
}

template <int D>
HWY_NOINLINE HWY_FLATTEN void add_terms(const RingBlock& block, const double* points,
                                        double* stage) {
  static constexpr double weights[] = {ring_scale<D>, ring_scale<D> / 2};
  for (const RingTerm<D>& term : block.terms<D>()) {
    prefetch_plan(&term, 1);
    (ring_term<D>(ExactNodes<D>{points, term.nodes.data()}) * weights[D == 3 ? 0 : term.halved])
        .add_to(stage + std::size_t{term.lead} * D);
  }
  if constexpr (D == 3) {
    for (const RingTerm<D>& term : block.closings)
      closing_term(ExactNodes<D>{points, term.nodes.data()})
          .add_to(stage + std::size_t{term.lead} * D);
  }
}

/// Writes a row of `stage` for each lead.
template <int D>
HWY_INLINE void stage_terms(const RingBlock& block, const double* points, double* stage,
                            Background<D>& background) {
  constexpr int nodes = RingShape<D>::lead_nodes;
  if constexpr (D == 2) {
    block.has_quad_leads
        ? stage_leads<D, quad_lead_nodes, Index>(block.leads, points, stage, background)
        : stage_leads<D, nodes, Index>(block.leads, points, stage, background);
  } else {
    block.leads.narrow ? stage_leads<D, nodes, NarrowWord>(block.leads, points, stage, background)
                       : stage_leads<D, nodes, Index>(block.leads, points, stage, background);
  }
  add_terms<D>(block, points, stage);
}

/// Stages a block of quadrilaterals alone. A share is taken again where a term changes its normal.
HWY_INLINE void stage_quads(const RingBlock& block, const double* points, double* stage,
                            Background<2>& background, const EdgeShares<2>& shares) {
  stage_leads<2, quad_lead_nodes, Index>(block.leads, points, stage, background, shares);
  add_terms<2>(block, points, stage);
  for (const RingTerm<2>& term : block.terms<2>())
    shares.take_from(stage, term.lead - term.lead % Widest<2>::lanes);
}

/// Stages a block with both triangles and quadrilaterals.
HWY_NOINLINE void stage_mixed_leads(const RingBlock& block, const double* points, double* stage,
                                    Background<2>& background) {
  constexpr int D = 2;
  alignas(line_bytes) double leads[block_max_edges * D];
  const auto add_to_stage = [&](const std::uint16_t* edges, std::size_t count) HWY_ATTR {
#pragma GCC unroll 4
    for (std::size_t i = 0; i < count; ++i)
      Lanes<D>::load(leads + i * D).add_to(stage + std::size_t{edges[i]} * D);
  };
  std::fill_n(stage, in_packs(block.edge_count) * D, 0.0);
  stage_terms(block, points, leads, background);
  add_to_stage(block.mixed->triangle_edges, block.leads.count);
  stage_leads<D, quad_lead_nodes, Index>(block.mixed->of_quads, points, leads, background);
  add_to_stage(block.mixed->quad_edges, block.mixed->of_quads.count);
}
