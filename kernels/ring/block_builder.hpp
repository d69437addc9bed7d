// Packs a stream of edges into the blocks of one BlockStore.
#pragma once

#include <bit>

#include "base/vec.hpp"
#include "kernels/ring/node_ring_builder.hpp"
#include "mesh/topology.hpp"

namespace edgemetrics {

template <int D>
class BlockBuilder {
 public:
  BlockBuilder(BlockStore& store, VolumeForm volumes, bool local, Index last_node,
               std::size_t expected_edges)
      : store_(store), volumes_(volumes), local_(local), last_node_(last_node) {
    store.for_normals = Slabs(expected_edges * 12 * D);
    store.for_prefetch = Slabs(expected_edges / 4);
    store.for_volumes = Slabs(expected_edges * 8);
  }

  void add_edge(Index place, Index from, Index to, EdgeTerms<D>& edge) {
    if (edge.has_lead) add_simplex_terms(std::min(from, to), edge);
    for (const ShapeTerm& term : edge.shape_terms) add_shape_term(term);
    if (!edge.shape_terms.empty()) {
      const ShapeTerm& term = edge.shape_terms.front();
      shape_samples_[shape_sample_count_++] = term.nodes[nodes_in(term.kind) - 1 - edges_ % 4];
    }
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
        leads_.most_bytes() + 2 * edges_ * sizeof(Index) + bytes_of(terms_) +
        pad_to_pairs(quads_, paired_term_words, block_max_edges) +
        pad_to_pairs(closings_, paired_term_words, block_max_edges) + pad_shape_runs();
    Slabs& tables = store_.for_normals;
    tables.reserve(most_bytes + padding_bytes);
    const std::size_t used_before = tables.used();
    RingBlock& block = store_.blocks.emplace_back();
    block.fresh_nodes = store_fresh_nodes();
    block.fresh_in_groups = local_;
    block.leads = leads_.store(tables, consecutive);
    block.quads = tables.store_all(quads_);
    block.closings = tables.store_all(closings_);
    block.terms = std::as_bytes(tables.store_all(terms_));
    if (has_shape_terms_) block.lead_rows = tables.store(lead_rows_, block.leads.count).data();
    block.shape_runs = store_shape_runs();
    if (!consecutive) block.places = tables.store(places_, edges_).data();
    block.bytes = std::uint32_t(tables.used() - used_before + block.fresh_nodes.size_bytes());
    if (volumes_ == VolumeForm::edge_shares) store_targets(block.targets);
    if (!node_rings_.empty()) block.node_rings = node_rings_.store(store_, block.bytes);
    block.first_edge = places_[0];
    block.edge_count = std::uint16_t(edges_);
    store_.counts.leads += block.leads.count;
    edges_ = owner_count_ = 0;
    has_shape_terms_ = false;
  }

 private:
  static constexpr int lead_nodes = RingShape<D>::lead_nodes;

  static constexpr std::size_t padding_bytes = 32 * Slabs::alignment;

  void add_simplex_terms(Index lower_end, EdgeTerms<D>& edge) {
    if constexpr (D == 3) keep_off_last_node(lower_end, edge);
    const std::size_t row = leads_.size();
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
    lead_rows_[row] = Index(edges_);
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
        D == 3 && std::count(far_ends_.begin(), far_ends_.begin() + edges_, last_node_) > 0;
    // In 4D most edges have terms beyond their lead.
    targets.from_stage = D == 4 || has_shape_terms_ || targets.at_last_node;
    Slabs& tables = store_.for_volumes;
    tables.reserve(in_batches(edges_) * 3 * sizeof(Index) + padding_bytes);
    const std::size_t used_before = tables.used();
    targets.owner_nodes = tables.store(owner_nodes_, owner_count_);
    targets.far_ends = tables.store(far_ends_, in_batches(edges_)).data();
    targets.owners = tables.store(owners_, in_batches(edges_) / 2).data();
    targets.owner_edges = tables.store(owner_edges_, in_batches(owner_count_)).data();
    targets.bytes = std::uint32_t(tables.used() - used_before);
  }

  void add_shape_term(const ShapeTerm& term) {
    const auto nodes = std::span(term.nodes).first(nodes_in(term.kind));
    const bool overruns = D == 3 && std::count(nodes.begin(), nodes.end(), last_node_) > 0;
    std::vector<Index>& words = shape_words_[2 * std::size_t(term.kind) + (overruns ? 1 : 0)];
    words.push_back(Index(2 * edges_ + (term.negated ? 1 : 0)));
    for (const Index node : nodes) words.push_back(node * D);
    ++store_.counts[term.kind];
    has_shape_terms_ = true;
  }

  /// Adds a term on node 0 to an odd number of them. Returns their bytes.
  static std::size_t pad_to_pairs(std::vector<Index>& words, std::size_t length, Index spare_row) {
    if (words.size() / length % 2 == 1) {
      words.push_back(spare_row);
      words.resize(words.size() + length - 1, 0);
    }
    return bytes_of(words);
  }

  std::size_t pad_shape_runs() {
    std::size_t bytes = 0;
    for (std::size_t list = 0; list < shape_words_.size() && has_shape_terms_; ++list)
      bytes += pad_to_pairs(shape_words_[list], 1 + std::size_t(nodes_in(TermKind(list / 2))),
                            2 * block_max_edges);
    return bytes;
  }

  std::span<const ShapeRun> store_shape_runs() {
    if (!has_shape_terms_) return {};
    std::vector<ShapeRun>& runs = store_.shape_runs.emplace_back();
    for (std::size_t list = 0; list < shape_words_.size(); ++list) {
      if (shape_words_[list].empty()) continue;
      runs.push_back(
          {TermKind(list / 2), list % 2 == 1, store_.for_normals.store_all(shape_words_[list])});
    }
    return runs;
  }

  /// A small model of the cache picks the nodes that will miss it. A sample of the leads and terms
  /// finds nearly all, since each node serves several edges.
  std::span<const Index> store_fresh_nodes() {
    std::array<Index, (2 + lead_nodes) * block_max_edges + block_max_owners> fresh;
    std::size_t count = 0;
    const int shift = local_ ? std::countr_zero(nodes_per_group) : 0;
    const Index mask = (recent_.size() >> (local_ ? 2 : 0)) - 1;
    const auto visit = [&](Index node) {
      const Index key = node >> shift;
      fresh[count] = key << shift;
      count += std::exchange(recent_[key & mask], key) != key ? 1 : 0;
    };
    std::for_each_n(owner_nodes_.begin(), owner_count_, visit);
    std::for_each_n(far_ends_.begin(), edges_, visit);
    const std::span<const Index> leads = leads_.offsets();
    for (std::size_t i = 0; i < leads.size(); i += 3) visit(leads[i] / D);
    std::for_each_n(shape_samples_.begin(), std::exchange(shape_sample_count_, 0), visit);
    store_.for_prefetch.reserve(count * sizeof(Index) + padding_bytes);
    return store_.for_prefetch.store(fresh, count);
  }

  BlockStore& store_;
  VolumeForm volumes_;
  bool local_;  // the numbering of the nodes
  Index last_node_;

  std::size_t edges_ = 0;
  std::array<Index, block_max_edges> lead_rows_{};
  std::size_t owner_count_ = 0;
  int run_ = 0;  // the last owner's edges
  std::array<Index, block_max_owners> owner_nodes_{};
  std::array<std::uint8_t, block_max_owners> owner_edges_{};
  std::array<std::uint16_t, block_max_edges / 2> owners_{};
  bool has_shape_terms_ = false;
  std::array<std::vector<Index>, 2 * term_kind_count>
      shape_words_;  // by kind, and at the last node
  std::array<Index, block_max_edges> places_{};
  LeadList<lead_nodes, block_max_edges> leads_;
  std::array<Index, block_max_edges> far_ends_{};
  NodeRingBuilder node_rings_;
  std::vector<Index> quads_;
  std::vector<Index> closings_;
  std::vector<RingTerm<D>> terms_;
  std::array<Index, block_max_edges> shape_samples_{};
  std::size_t shape_sample_count_ = 0;
  std::array<Index, 4096> recent_{};
};

}  // namespace edgemetrics
