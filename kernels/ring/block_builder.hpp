// Packs a stream of edges into the blocks of one BlockStore.
#pragma once

#include <bit>

#include "base/vec.hpp"
#include "kernels/ring/node_ring_builder.hpp"
#include "kernels/ring/window_builder.hpp"

namespace edgemetrics {

template <int D>
class BlockBuilder {
 public:
  /// `window` is null in a mesh that needs none.
  BlockBuilder(BlockStore& store, VolumeForm volumes, bool local, Index last_node,
               std::size_t expected_edges, WindowBuilder* window)
      : store_(store), window_(window), volumes_(volumes), local_(local), last_node_(last_node) {
    store.for_normals = Slabs(expected_edges * 12 * D);
    store.for_prefetch = Slabs(expected_edges / 4);
    store.for_volumes = Slabs(expected_edges * 8);
  }

  /// For the next edge.
  void add_quad_lead(const std::array<Index, quad_lead_nodes>& nodes) {
    quad_edges_[quad_leads_.size()] = std::uint16_t(edges_);
    quad_leads_.add(nodes, D);
  }

  void add_edge(Index place, Index from, Index to, EdgeTerms<D>& edge) {
    if (edge.has_lead) add_simplex_terms(std::min(from, to), edge);
    owner_nodes_[owner_count_] = from;
    const bool continues =
        edges_ > 0 && owner_nodes_[owner_count_ - 1] == from && run_ < RingShape<D>::owner_edges;
    owner_count_ += continues ? 0 : 1;
    run_ = continues ? run_ + 1 : 1;
    // A pair's second edge settles it: both copies of one owner, or one of each of two.
    const bool straddles = edges_ % 2 == 1 && !continues;
    owners_[edges_ / 2] =
        std::uint16_t((2 * (owner_count_ - 1) - (straddles ? 1 : 0)) * RingShape<D>::point_width);
    owner_edges_[owner_count_ - 1] = std::uint8_t(run_);
    far_ends_[edges_] = to;
    places_[edges_] = place;
    if (++edges_ == block_max_edges || owner_count_ == block_max_owners) finish_block();
  }

  void add_node_ring(Index node, const EdgeTerms<3>& ring) {
    node_rings_.add(node, ring);
    if (node_rings_.full()) finish_block();
  }

  void finish_block() {
    if (edges_ == 0 && node_rings_.empty()) return;
    const bool consecutive = are_consecutive({places_.data(), edges_});
    const std::size_t most_bytes =
        leads_.most_bytes() + quad_leads_.most_bytes() + 2 * edges_ * sizeof(Index) +
        sizeof(MixedLeads) + bytes_of(terms_) + pad_to_pairs(quads_) + pad_to_pairs(closings_) +
        (window_ != nullptr ? window_->most_bytes() : 0);
    Slabs& tables = store_.for_normals;
    tables.reserve(most_bytes + padding_bytes);
    const std::size_t used_before = tables.used();
    RingBlock& block = store_.blocks.emplace_back();
    block.fresh_nodes = store_fresh_nodes();
    store_leads(block, consecutive);
    block.quads = tables.store_all(quads_);
    block.closings = tables.store_all(closings_);
    block.terms = std::as_bytes(tables.store_all(terms_));
    if (window_ != nullptr) {
      block.window = window_->store(store_);
      block.needs_last_block = !std::exchange(window_is_clear_, window_->is_clear());
    }
    if (!consecutive) block.places = tables.store(places_, edges_).data();
    block.bytes = std::uint32_t(tables.used() - used_before + block.fresh_nodes.size_bytes());
    if (volumes_ == VolumeForm::edge_shares) store_targets(block.targets);
    if (!node_rings_.empty()) block.node_rings = node_rings_.store(store_, block.bytes);
    block.first_edge = places_[0];
    block.edge_count = std::uint16_t(edges_);
    edges_ = owner_count_ = 0;
  }

 private:
  static constexpr int lead_nodes = RingShape<D>::lead_nodes;

  static constexpr std::size_t padding_bytes = 32 * Slabs::alignment;

  void store_leads(RingBlock& block, bool may_be_narrow) {
    Slabs& tables = store_.for_normals;
    const std::size_t quads = quad_leads_.size(), simplices = leads_.size();
    store_.counts.leads += double(simplices);
    store_.counts.quad_leads += double(quads);
    block.has_quad_leads = quads > 0 && simplices == 0;
    MixedLeads* const mixed =
        quads > 0 && simplices > 0 ? tables.take<MixedLeads>(1).data() : nullptr;
    block.leads = block.has_quad_leads ? quad_leads_.store(tables, false)
                                       : leads_.store(tables, may_be_narrow);
    if (mixed == nullptr) return;
    const std::uint16_t* const triangle_edges = tables.store(lead_edges_, simplices).data();
    *mixed = {quad_leads_.store(tables, false), triangle_edges,
              tables.store(quad_edges_, quads).data()};
    block.mixed = mixed;
  }

  void add_simplex_terms(Index lower_end, EdgeTerms<D>& edge) {
    if constexpr (D == 3) keep_off_last_node(lower_end, edge);
    const std::size_t row = leads_.size();
    if constexpr (D == 2) lead_edges_[row] = std::uint16_t(edges_);
    leads_.add(edge.lead, D);
    const auto add_paired = [&](std::vector<Index>& words, const auto& nodes) {
      words.push_back(Index(row));
      for (const Index node : nodes) words.push_back(node * D);
    };
    for (RingTerm<D> term : edge.terms) {
      ++store_.counts.simplex_terms;
      if (D == 3 && term.halved == 0 && !holds_last_node(term.nodes)) {
        add_paired(quads_, term.nodes);
        continue;
      }
      term.edge = std::uint16_t(row);
      for (Index& node : term.nodes) node *= D;
      terms_.push_back(term);
    }
    for (const auto& nodes : edge.closings) {
      ++store_.counts.closing_terms;
      add_paired(closings_, nodes);
    }
  }

  template <std::size_t Count>
  bool holds_last_node(const std::array<Index, Count>& nodes) const {
    bool holds = false;
    unrolled<Count>([&](int i) { holds |= nodes[i] == last_node_; });
    return holds;
  }

  /// Leads and paired terms read four doubles per node, which at the last node would pass the end
  /// of the array. Single terms read exactly three, so those take their place.
  void keep_off_last_node(Index other_node, EdgeTerms<D>& edge) const {
    std::erase_if(edge.closings, [&](const std::array<Index, 4>& n) {
      if (!holds_last_node(n)) return false;
      for (const Index end : {n[0], n[1]}) edge.add({end, n[3], n[2], n[3]}, true);
      return true;
    });
    const auto& r = edge.lead;
    if (!holds_last_node(r)) return;
    edge.add({r[2], r[0], r[3], r[1]});
    edge.add({r[4], r[0], r[5], r[3]});
    edge.lead.fill(other_node);
  }

  void store_targets(ShareTargets& targets) {
    std::fill(far_ends_.begin() + edges_, far_ends_.begin() + in_batches(edges_), 0);
    std::fill(owners_.begin() + (edges_ + 1) / 2, owners_.begin() + in_batches(edges_) / 2, 0);
    std::fill(owner_edges_.begin() + owner_count_, owner_edges_.begin() + in_batches(owner_count_),
              0);
    targets.at_last_node =
        D == 3 &&
        std::count(far_ends_.begin(), far_ends_.begin() + edges_, last_node_) +
                std::count(owner_nodes_.begin(), owner_nodes_.begin() + owner_count_, last_node_) >
            0;
    targets.longest_run =
        *std::max_element(owner_edges_.begin(), owner_edges_.begin() + owner_count_);
    targets.owners_run_on = are_consecutive({owner_nodes_.data(), owner_count_});
    Slabs& tables = store_.for_volumes;
    tables.reserve(in_batches(edges_) * 3 * sizeof(Index) + padding_bytes);
    const std::size_t used_before = tables.used();
    targets.owner_nodes = tables.store(owner_nodes_, owner_count_);
    targets.far_ends = tables.store(far_ends_, in_batches(edges_)).data();
    targets.owners = tables.store(owners_, in_batches(edges_) / 2).data();
    targets.owner_edges = tables.store(owner_edges_, in_batches(owner_count_)).data();
    targets.bytes = std::uint32_t(tables.used() - used_before);
  }

  /// Adds a term on node 0, for the spare row, to an odd number of them. Returns their bytes.
  static std::size_t pad_to_pairs(std::vector<Index>& words) {
    if (words.size() / paired_term_words % 2 == 1) {
      words.push_back(block_max_edges);
      words.resize(words.size() + paired_term_words - 1, 0);
    }
    return bytes_of(words);
  }

  /// A small model of the cache picks the nodes that will miss it. A sample of the leads and terms
  /// finds nearly all, since each node serves several edges.
  std::span<const Index> store_fresh_nodes() {
    const auto of_cells = window_ != nullptr ? window_->sampled_nodes() : std::span<const Index>();
    fresh_.resize(std::max(fresh_.size(), (2 + lead_nodes) * block_max_edges + of_cells.size()));
    Index* const fresh = fresh_.data();
    std::size_t count = 0;
    const int shift = local_ ? std::countr_zero(nodes_per_group) : 0;
    const Index mask = (recent_.size() >> (local_ ? 2 : 0)) - 1;
    const auto visit = [&](Index node) {
      const Index key = node >> shift;
      fresh[count] = key << shift;
      count += std::exchange(recent_[key & mask], key) != key ? 1 : 0;
    };
    std::ranges::for_each(of_cells, visit);
    std::for_each_n(owner_nodes_.begin(), owner_count_, visit);
    std::for_each_n(far_ends_.begin(), edges_, visit);
    const std::span<const Index> leads = leads_.offsets();
    for (std::size_t i = 0; i < leads.size(); i += 3) visit(leads[i] / D);
    store_.for_prefetch.reserve(count * sizeof(Index) + padding_bytes);
    return store_.for_prefetch.store(fresh_, count);
  }

  BlockStore& store_;
  WindowBuilder* window_;
  bool window_is_clear_ = true;
  VolumeForm volumes_;
  bool local_;  // the numbering of the nodes
  Index last_node_;

  std::size_t edges_ = 0;
  std::size_t owner_count_ = 0;
  int run_ = 0;  // the last owner's edges
  std::array<Index, block_max_owners> owner_nodes_{};
  std::array<std::uint8_t, block_max_owners> owner_edges_{};
  std::array<std::uint16_t, block_max_edges / 2> owners_{};
  std::array<Index, block_max_edges> places_{};
  LeadList<lead_nodes, block_max_edges> leads_;
  LeadList<quad_lead_nodes, block_max_edges> quad_leads_;
  std::array<std::uint16_t, block_max_edges> lead_edges_{}, quad_edges_{};
  std::array<Index, block_max_edges> far_ends_{};
  NodeRingBuilder node_rings_;
  std::vector<Index> quads_;
  std::vector<Index> closings_;
  std::vector<RingTerm<D>> terms_;
  std::vector<Index> fresh_;
  std::array<Index, 4096> recent_{};
};

}  // namespace edgemetrics
