// Packs a stream of edges into the blocks of one RingPart.
#pragma once

#include "base/vec.hpp"
#include "kernels/ring/link_terms.hpp"

namespace edgemetrics {

template <int D>
class BlockBuilder {
 public:
  /// `output_edges` is the edge list in output order, or empty if no volumes are wanted.
  BlockBuilder(RingPart& part, std::span<const Index> output_edges, Index last_node,
               std::size_t expected_edges)
      : part_(part),
        output_edges_(output_edges),
        last_node_(last_node),
        slab_bytes_(std::min(expected_edges * 12 * D, std::size_t{16} << 20)) {}

  void add_edge(Index place, Index from, Index to, EdgeTerms<D>& edge) {
    if (edge.has_lead) add_simplex_terms(std::min(from, to), edge);
    for (const ShapeTerm& term : edge.shape_terms) add_shape_term(term);
    ends_[2 * edges_] = from;
    ends_[2 * edges_ + 1] = to;
    places_[edges_] = place;
    if (++edges_ == block_max_edges) finish_block();
  }

  void finish_block() {
    if (edges_ == 0) return;
    bool consecutive = true;
    for (std::size_t i = 0; i < edges_; ++i) consecutive &= places_[i] == places_[0] + i;
    // The padding repeats whatever nodes an earlier block left; its results are never used.
    const std::size_t batches = (lead_count_ + edges_per_batch - 1) / edges_per_batch;
    const std::span<const Index> leads(leads_.data(), batches * edges_per_batch * lead_nodes);
    const std::span<const Index> lead_rows(lead_rows_.data(), has_shape_terms_ ? lead_count_ : 0);
    const std::span<const Index> places(places_.data(), consecutive ? 0 : edges_);
    const std::span<const Index> ends(ends_.data(), output_edges_.empty() ? 0 : 2 * edges_);
    const bool borrow_ends = consecutive && !ends.empty();

    list_fresh_nodes(consecutive);
    const std::size_t size =
        bytes_of(leads, terms_, places, fresh_, ends, lead_rows) + pad_shape_runs();
    if (room_.size() < size) room_ = part_.slabs.emplace_back(std::max(size, slab_bytes_));
    RingBlock& block = part_.blocks.emplace_back();
    block.leads = store(leads);
    block.terms = std::as_bytes(store<RingTerm<D>>(terms_));
    block.lead_rows = store(lead_rows);
    block.shape_runs = store_shape_runs();
    block.places = store(places);
    block.fresh_nodes = store<Index>(fresh_);
    block.ends =
        borrow_ends ? output_edges_.subspan(2 * std::size_t(places_[0]), ends.size()) : store(ends);
    block.first_edge = places_[0];
    block.edge_count = std::uint16_t(edges_);
    block.lead_count = std::uint16_t(lead_count_);
    block.ends_at_last_node = std::count(ends.begin(), ends.end(), last_node_) > 0;
    part_.bytes += size + sizeof(RingBlock);
    part_.counts.leads += double(lead_count_);
    part_.counts.simplex_terms += double(terms_.size());
    terms_.clear();
    edges_ = lead_count_ = 0;
    has_shape_terms_ = false;
  }

 private:
  static constexpr int lead_nodes = RingShape<D>::lead_nodes;

  void add_simplex_terms(Index lower_end, EdgeTerms<D>& edge) {
    if constexpr (D == 3) keep_lead_off_last_node(lower_end, edge);
    unrolled<lead_nodes>([&](int i) { leads_[lead_count_ * lead_nodes + i] = edge.lead[i] * D; });
    for (RingTerm<D> term : edge.terms) {
      term.edge = std::uint16_t(lead_count_);
      for (Index& node : term.nodes) node *= D;
      terms_.push_back(term);
    }
    lead_rows_[lead_count_++] = Index(edges_);
  }

  /// The list that a term joins depends on the term alone, so each edge adds its terms in one order
  /// wherever the blocks are cut.
  void add_shape_term(const ShapeTerm& term) {
    const auto nodes = std::span(term.nodes).first(nodes_in(term.kind));
    const bool overruns = D == 3 && std::count(nodes.begin(), nodes.end(), last_node_) > 0;
    std::vector<Index>& words = shape_words_[2 * std::size_t(term.kind) + (overruns ? 1 : 0)];
    words.push_back(Index(2 * edges_ + (term.negated ? 1 : 0)));
    for (const Index node : nodes) words.push_back(node * D);
    ++part_.counts[term.kind];
    has_shape_terms_ = true;
  }

  /// Returns the bytes of all runs.
  std::size_t pad_shape_runs() {
    std::size_t bytes = 0;
    for (std::size_t list = 0; list < shape_words_.size() && has_shape_terms_; ++list) {
      std::vector<Index>& words = shape_words_[list];
      const auto length = std::size_t(1 + nodes_in(TermKind(list / 2)));
      if (words.size() / length % 2 == 1) {
        words.push_back(2 * block_max_edges);
        words.resize(words.size() + length - 1, 0);
      }
      bytes += bytes_of(words);
    }
    return bytes;
  }

  std::span<const ShapeRun> store_shape_runs() {
    if (!has_shape_terms_) return {};
    std::vector<ShapeRun>& runs = part_.shape_runs.emplace_back();
    for (std::size_t list = 0; list < shape_words_.size(); ++list) {
      if (shape_words_[list].empty()) continue;
      runs.push_back({TermKind(list / 2), list % 2 == 1, store<Index>(shape_words_[list])});
      shape_words_[list].clear();
    }
    return runs;
  }

  /// A lead reads four doubles per node, which at the last node would pass the end of the array.
  /// Terms read exactly three, so such a lead becomes two terms.
  void keep_lead_off_last_node(Index other_node, EdgeTerms<D>& edge) const {
    const auto& r = edge.lead;
    bool overruns = false;
    unrolled<lead_nodes>([&](int i) { overruns |= r[i] == last_node_; });
    if (!overruns) return;
    edge.add({r[2], r[0], r[3], r[1]});
    edge.add({r[4], r[0], r[5], r[3]});
    edge.lead.fill(other_node);
  }

  /// A small model of the cache picks the nodes that will miss it. Where the numbering is local,
  /// neighbours in memory share a line, and the hardware sees a run of them coming by itself.
  void list_fresh_nodes(bool local) {
    std::array<Index, 2 * block_max_edges> fresh;
    std::size_t count = 0;
    for (std::size_t end = 0; end < 2 * edges_; ++end) {
      const Index key = local ? ends_[end] / 2 : ends_[end];
      const bool continues_run = local && recent_[(key - 1) % recent_.size()] == key - 1;
      fresh[count] = ends_[end];
      count += std::exchange(recent_[key % recent_.size()], key) != key && !continues_run ? 1 : 0;
    }
    fresh_.assign(fresh.data(), fresh.data() + count);
  }

  template <class Item>
  std::span<const Item> store(std::span<const Item> items) {
    const std::span<Item> copy(reinterpret_cast<Item*>(room_.data()), items.size());
    std::copy(items.begin(), items.end(), copy.begin());
    room_ = room_.subspan(copy.size_bytes());
    return copy;
  }

  RingPart& part_;
  std::span<const Index> output_edges_;
  Index last_node_;
  std::size_t slab_bytes_;
  std::span<std::byte> room_;

  std::size_t edges_ = 0;
  std::size_t lead_count_ = 0;
  std::array<Index, block_max_edges> lead_rows_{};
  bool has_shape_terms_ = false;
  std::array<std::vector<Index>, 2 * term_kind_count>
      shape_words_;  // by kind, and at the last node
  std::array<Index, block_max_edges> places_{};
  std::array<Index, block_max_edges * lead_nodes> leads_{};
  std::array<Index, block_max_edges * 2> ends_{};
  std::vector<RingTerm<D>> terms_;
  std::vector<Index> fresh_;
  std::array<Index, 4096> recent_{};
};

}  // namespace edgemetrics
