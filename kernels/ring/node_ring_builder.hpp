// Packs the rings of neighbours around the nodes of one block of triangles.
#pragma once

#include "kernels/ring/link_terms.hpp"

namespace edgemetrics {

class NodeRingBuilder {
 public:
  bool empty() const { return leads_.size() == 0; }
  bool full() const { return leads_.size() == block_max_edges; }

  /// The triangles around a node make the same figure as the tetrahedra around an edge, seen along
  /// it, so `ring` comes from LinkReducer<3>.
  void add(Index node, const EdgeTerms<3>& ring) {
    const auto add_term = [&](const std::array<Index, 4>& corners) {
      terms_.push_back(Index(leads_.size()));
      for (const Index corner : corners) terms_.push_back(corner * 2);
    };
    for (const RingTerm<3>& term : ring.terms) add_term(term.nodes);
    for (const auto& nodes : ring.closings) add_term({node, nodes[3], nodes[2], nodes[3]});
    nodes_[leads_.size()] = node;
    leads_.add(ring.lead, 2);
  }

  /// Adds the bytes that it takes to `bytes`, and starts anew.
  NodeRings store(BlockStore& store, std::uint32_t& bytes) {
    const std::size_t count = leads_.size();
    store.counts.node_leads += double(count);
    store.counts.node_terms += double(terms_.size()) / paired_term_words;
    Slabs& tables = store.for_volumes;
    tables.reserve(leads_.most_bytes() + bytes_of(terms_) + count * sizeof(Index) +
                   3 * Slabs::alignment);
    const std::size_t used_before = tables.used();
    NodeRings rings{leads_.store(tables, true), tables.store_all(terms_), nullptr, nodes_[0]};
    if (!are_consecutive({nodes_.data(), count})) rings.nodes = tables.store(nodes_, count).data();
    bytes += std::uint32_t(tables.used() - used_before);
    return rings;
  }

 private:
  LeadList<RingShape<3>::lead_nodes, block_max_edges> leads_;
  std::vector<Index> terms_;
  std::array<Index, block_max_edges> nodes_{};
};

}  // namespace edgemetrics
