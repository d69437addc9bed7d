// Collect what one block needs for the volumes, in either of the two forms.
#pragma once

#include "ring/builder/link_terms.hpp"

namespace edgemetrics {

inline bool are_consecutive(std::span<const Index> numbers) {
  bool consecutive = true;
  for (std::size_t i = 0; i < numbers.size(); ++i) consecutive &= numbers[i] == numbers[0] + i;
  return consecutive;
}

template <int D>
class ShareList {
 public:
  bool is_full() const { return start_count_ == block_max_starts; }
  std::span<const Index> starts() const { return {starts_.data(), start_count_}; }
  std::span<const Index> far_ends() const { return {far_ends_.data(), edges_}; }

  /// Without a branch on whether the edge has a new start, which meshes make random.
  void add(Index from, Index to) {
    assert(!is_full() && edges_ < block_max_edges);
    starts_[start_count_] = from;
    const bool same =
        edges_ > 0 && starts_[start_count_ - 1] == from && run_ < RingShape<D>::edges_per_start;
    start_count_ += same ? 0 : 1;
    run_ = same ? run_ + 1 : 1;
    // A pair's second edge settles it: both copies of one start, or one of each of two.
    const bool straddles = edges_ % 2 == 1 && !same;
    pairs_[edges_ / 2] =
        std::uint16_t((2 * (start_count_ - 1) - (straddles ? 1 : 0)) * RingShape<D>::point_width);
    runs_[start_count_ - 1] = std::uint8_t(run_);
    far_ends_[edges_++] = to;
  }

  ShareTargets store(Arena& tables, Index last_node) const {
    return {
        .starts = tables.copy(starts()),
        .far_ends = tables.copy(far_ends(), leads_per_pack).data(),
        .start_pairs =
            tables.copy(std::span(pairs_.data(), (edges_ + 1) / 2), leads_per_pack / 2).data(),
        .edges_of_start = tables.copy(std::span(runs_.data(), start_count_), leads_per_pack).data(),
        .first_reached = {},
        .starts_run_on = are_consecutive(starts()),
        .at_last_node = D == 3 && std::ranges::count(far_ends(), last_node) +
                                          std::ranges::count(starts(), last_node) >
                                      0};
  }

  void clear() { edges_ = start_count_ = 0; }

 private:
  std::size_t edges_ = 0, start_count_ = 0;
  int run_ = 0;  // the last start's edges
  std::array<Index, block_max_starts> starts_{};
  std::array<std::uint8_t, block_max_starts> runs_{};
  std::array<std::uint16_t, block_max_edges / 2> pairs_{};
  std::array<Index, block_max_edges> far_ends_{};
};

class NodeRingList {
 public:
  bool empty() const { return nodes_.empty(); }
  bool is_full() const { return nodes_.size() == block_max_edges; }

  /// The triangles around a node make the same figure as the tetrahedra around an edge, seen along
  /// it, so `ring` comes from LinkReducer<3>.
  void add(Index node, const EdgeTerms<3>& ring) {
    for (const RingTerm<3>& term : ring.terms) terms_.push_back(placed(term, nodes_.size(), 2));
    for (const RingTerm<3>& closing : ring.closings) {
      const auto& [from, to, first, last] = closing.nodes;
      terms_.push_back(placed<3>({0, 0, {node, last, first, last}}, nodes_.size(), 2));
    }
    nodes_.push_back(node);
    leads_.add(ring.lead, 2);
  }

  /// Starts anew.
  NodeRings store(BlockStore& store) {
    store.counts.node_leads += double(nodes_.size());
    store.counts.node_terms += double(terms_.size());
    Arena& tables = store.for_volumes;
    const NodeRings rings{
        leads_.store(tables), tables.take_over(terms_),
        are_consecutive(nodes_) ? nullptr : tables.copy(std::span<const Index>(nodes_)).data(),
        nodes_.front()};
    nodes_.clear();
    return rings;
  }

 private:
  LeadList<RingShape<3>::lead_nodes, block_max_edges> leads_;
  std::vector<RingTerm<3>> terms_;
  std::vector<Index> nodes_;
};

}  // namespace edgemetrics
