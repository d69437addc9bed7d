// Packs a stream of edges into the blocks of one BlockStore.
#pragma once

#include "ring/builder/cold_nodes.hpp"
#include "ring/builder/volume_lists.hpp"
#include "ring/builder/window_builder.hpp"
#include "ring/layout/invariants.hpp"

namespace edgemetrics {

template <int D>
class BlockBuilder {
 public:
  /// `window` is null in a mesh that needs none.
  BlockBuilder(BlockStore& store, VolumeForm volumes, bool local_numbering, Index last_node,
               std::size_t expected_edges, WindowBuilder* window)
      : store_(store),
        window_(window),
        volumes_(volumes),
        last_node_(last_node),
        cold_nodes_(local_numbering) {
    store.for_normals = Arena(expected_edges * 12 * D);
    store.for_prefetch = Arena(expected_edges / 4);
    store.for_volumes = Arena(expected_edges * 8);
  }

  /// The lead belongs to the next edge.
  void add_quad_lead(const std::array<Index, quad_lead_nodes>& nodes) {
    quad_edges_[quad_leads_.size()] = std::uint16_t(edges_);
    quad_leads_.add(nodes, D);
  }

  void add_edge(Index place, Index from, Index to, EdgeTerms<D>& edge) {
    if (edge.has_lead) add_simplex_terms(std::min(from, to), edge);
    shares_.add(from, to);
    places_[edges_] = place;
    if (++edges_ == block_max_edges || shares_.is_full()) finish_block();
  }

  void add_node_ring(Index node, const EdgeTerms<3>& ring) {
    node_rings_.add(node, ring);
    if (node_rings_.is_full()) finish_block();
  }

  void finish_block() {
    if (edges_ == 0 && node_rings_.empty()) return;
    const std::size_t bytes_before = store_.bytes();
    Arena& tables = store_.for_normals;
    RingBlock& block = store_.blocks.emplace_back();
    block.first_edge = places_[0];
    block.edge_count = std::uint16_t(edges_);
    block.cold_nodes = store_cold_nodes();
    store_.counts.simplex_terms += double(terms_.size());
    store_.counts.closing_terms += double(closings_.size());
    store_leads(block);
    block.term_bytes = std::as_bytes(tables.take_over(terms_));
    block.closings = tables.take_over(closings_);
    if (window_ != nullptr) window_->store(block, store_);
    const std::span<const Index> places(places_.data(), std::exchange(edges_, 0));
    if (!are_consecutive(places)) block.places = tables.copy(places).data();
    if (volumes_ == VolumeForm::edge_shares)
      block.targets = shares_.store(store_.for_volumes, last_node_);
    shares_.clear();
    if (!node_rings_.empty()) block.node_rings = node_rings_.store(store_);
    block.bytes = std::uint32_t(store_.bytes() - bytes_before + sizeof block);
    assert(broken_invariant<D>(block, (std::size_t{last_node_} + 1) * D, store_.window_doubles) ==
           nullptr);
  }

 private:
  void add_simplex_terms(Index lower_end, EdgeTerms<D>& edge) {
    if constexpr (D == 3) keep_lead_off_last_node(lower_end, edge);
    const std::size_t lead = leads_.size();
    if constexpr (D == 2) lead_edges_[lead] = std::uint16_t(edges_);
    leads_.add(edge.lead, D);
    for (const RingTerm<D>& term : edge.terms) terms_.push_back(placed(term, lead, D));
    for (const RingTerm<3>& term : edge.closings) closings_.push_back(placed(term, lead, D));
  }

  /// Two terms then do its work, and the lead itself gives zero.
  void keep_lead_off_last_node(Index other_node, EdgeTerms<D>& edge) const {
    const auto& ring = edge.lead;
    bool has_it = false;
    unrolled<RingShape<D>::lead_nodes>([&](int i) { has_it |= ring[i] == last_node_; });
    if (!has_it) return;
    edge.add({ring[2], ring[0], ring[3], ring[1]});
    edge.add({ring[4], ring[0], ring[5], ring[3]});
    edge.lead.fill(other_node);
  }

  void store_leads(RingBlock& block) {
    Arena& tables = store_.for_normals;
    const std::size_t quads = quad_leads_.size(), simplices = leads_.size();
    store_.counts.leads += double(simplices);
    store_.counts.quad_leads += double(quads);
    block.has_quad_leads = quads > 0 && simplices == 0;
    block.leads = block.has_quad_leads ? quad_leads_.store(tables) : leads_.store(tables);
    if (quads == 0 || simplices == 0) return;
    const MixedLeads mixed{quad_leads_.store(tables),
                           tables.copy<std::uint16_t>({lead_edges_.data(), simplices}).data(),
                           tables.copy<std::uint16_t>({quad_edges_.data(), quads}).data()};
    block.mixed = tables.copy<MixedLeads>({&mixed, 1}).data();
  }

  /// A sample finds nearly all, since each node serves several edges.
  std::span<const Index> store_cold_nodes() {
    if (window_ != nullptr) cold_nodes_.read(window_->sampled_nodes());
    cold_nodes_.read(shares_.starts());
    cold_nodes_.read(shares_.far_ends());
    cold_nodes_.read<D>(leads_.offsets(), 3);
    return cold_nodes_.store(store_.for_prefetch);
  }

  BlockStore& store_;
  WindowBuilder* window_;
  VolumeForm volumes_;
  Index last_node_;

  std::size_t edges_ = 0;
  std::array<Index, block_max_edges> places_{};
  LeadList<RingShape<D>::lead_nodes, block_max_edges> leads_;
  LeadList<quad_lead_nodes, block_max_edges> quad_leads_;
  std::array<std::uint16_t, block_max_edges> lead_edges_{}, quad_edges_{};
  std::vector<RingTerm<D>> terms_;
  std::vector<RingTerm<3>> closings_;
  ShareList<D> shares_;
  NodeRingList node_rings_;
  ColdNodes cold_nodes_;
};

}  // namespace edgemetrics
