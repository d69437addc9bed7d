// Turns the cells around an edge j -> k into its lead and terms. No coordinate is read.
//
// The nodes of a cell other than j and k form a simplex s: a segment in 3D. Those of all the edge's
// cells are its *link*, which in 3D is the ring around it. A cell's share of the normal is
// 2 / (D + 1)! times wedge(s_0 - m, s_1 - m, ...), with m the edge's midpoint. Over a closed link
// the sum does not depend on m, so a node of the link takes its place; two adjacent simplices then
// merge into one wedge. Where m is needed it is split into j and k, halved, so that only
// differences of nodes are ever rounded.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "ring/layout/block.hpp"

namespace edgemetrics {

/// The nodes are wound so that (j, k, nodes...) is a positive cell. In 2D they are the node on the
/// left of the edge and the node on its right, of which one is no_index.
template <int D>
using LinkSimplex = std::array<Index, std::max(D - 1, 2)>;

/// The links of a node's edges, as lists in one array, since a hub has a million of them.
template <int D>
class Links {
 public:
  void reset(std::size_t edges, std::size_t cells) {
    last_.assign(cells == 0 ? 0 : edges, no_index);
    entries_.clear();
    entries_.reserve(D * cells);
  }
  void add(std::size_t edge, const LinkSimplex<D>& simplex) {
    entries_.push_back({simplex, last_[edge]});
    last_[edge] = Index(entries_.size() - 1);
  }
  /// Returns the edge's simplices in the order of adding. They are valid until the next call.
  std::span<LinkSimplex<D>> of(std::size_t edge) {
    if (last_.empty()) return {};
    link_.clear();
    for (Index at = last_[edge]; at != no_index; at = entries_[at].before)
      link_.push_back(entries_[at].simplex);
    std::reverse(link_.begin(), link_.end());
    return link_;
  }

 private:
  struct Entry {
    LinkSimplex<D> simplex;
    Index before;
  };
  Array<Index> last_;
  Array<Entry> entries_;
  std::vector<LinkSimplex<D>> link_;
};

template <int D>
struct EdgeTerms {
  bool has_lead = true;
  std::array<Index, RingShape<D>::lead_nodes> lead;
  std::vector<RingTerm<D>> terms;
  std::vector<RingTerm<3>> closings;  // in 3D, as closing_term lists their nodes

  void add(const std::array<Index, RingShape<D>::term_nodes>& nodes, bool halved = false) {
    terms.push_back({0, halved, nodes});
  }
  void clear() {
    has_lead = true;
    terms.clear();
    closings.clear();
  }
};

/// An edge's terms, as a block stores them.
template <int D>
RingTerm<D> placed(RingTerm<D> term, std::size_t lead, Index dimension) {
  term.lead = std::uint16_t(lead);
  for (Index& node : term.nodes) node *= dimension;
  return term;
}

/// Holds the scratch space of one thread. reduce() may reorder the link.
template <int D>
class LinkReducer;

template <>
class LinkReducer<2> {
 public:
  static void reduce(Index j, Index k, std::span<LinkSimplex<2>> link, EdgeTerms<2>& out) {
    const Index left = std::min(link.front()[0], link.back()[0]);
    const Index right = std::min(link.front()[1], link.back()[1]);
    out.lead = {left == no_index ? j : left, right == no_index ? j : right};
    if (left == no_index) out.add({k, j}, true);
    if (right == no_index) out.add({j, k}, true);
  }
};

template <>
class LinkReducer<3> {
 public:
  void reduce(Index j, Index k, std::span<LinkSimplex<3>> link, EdgeTerms<3>& out);

  /// Cuts the polygon by diagonals from its first node, and pads it by repeating its last.
  static void add_polygon(std::span<const Index> ring, bool takes_lead, EdgeTerms<3>& out);

 private:
  std::vector<Index> fan_;
  std::vector<char> state_;
};

[[gnu::always_inline]] inline void LinkReducer<3>::add_polygon(std::span<const Index> ring,
                                                               bool takes_lead, EdgeTerms<3>& out) {
  const auto at = [&](std::size_t i) { return ring[std::min(i, ring.size() - 1)]; };
  if (takes_lead) out.lead = {at(0), at(1), at(2), at(3), at(4), at(5)};
  for (std::size_t i = takes_lead ? 5 : 1; i + 1 < ring.size(); i += 2) {
    out.add({at(i + 1), at(0), at(i + 2), at(i)});
  }
}

/// The link is a surface of triangles. An open one is first closed by triangles at the midpoint.
/// Triangles at one node, the apex, add nothing; the closed fan around another node v adds
/// wedge(v - apex, its polygon by diagonals); the rest go in pairs.
template <>
class LinkReducer<4> {
 public:
  void reduce(Index j, Index k, std::span<LinkSimplex<4>> link, EdgeTerms<4>& out);

 private:
  struct Side {
    std::uint64_t ends;  // from, to
    Index triangle;
    Index opposite;

    Index from() const { return Index(ends >> 32); }
    Index to() const { return Index(ends); }
    bool operator<(const Side& other) const { return ends < other.ends; }
  };

  using Terms = std::vector<std::array<Index, RingShape<4>::term_nodes>>;

  static constexpr Index midpoint = no_index;
  static bool holds_midpoint(const Terms::value_type& nodes) {
    return std::count(nodes.begin(), nodes.end(), midpoint) > 0;
  }

  void add_triangle(const LinkSimplex<4>& nodes);
  void close_surface(std::span<const LinkSimplex<4>> link);
  const Side* find_side(Index from, Index to) const;
  std::array<Index, 2> apex_candidates() const;
  void cover_from(Index apex);
  void take_fan(const Side& first);
  void take_pairs_and_singles();

  std::vector<Side> sides_;
  std::vector<char> taken_;
  Index apex_ = 0;
  Terms terms_;
  Terms best_;
};

}  // namespace edgemetrics
