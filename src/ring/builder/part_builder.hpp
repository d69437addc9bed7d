// Finds the cells around each edge of a run of nodes, and has them reduced and packed.
#pragma once

#include "mesh/closed_rings.hpp"
#include "ring/builder/block_builder.hpp"
#include "ring/builder/triangle_fan.hpp"

namespace edgemetrics {

struct RingSource {
  const MeshView& mesh;
  const Topology& topology;
  const Adjacency& star;
  std::span<const Index> places;  // empty for the topology's edge order
  Tiles tiles;
  VolumeForm volumes;
  Adjacency rest_of_star{};  // with node rings

  Range edges_at(Index node) const {
    return {topology.first_edge[node], topology.first_edge[node + 1]};
  }
};

/// Feeds the edges that start at each node to a BlockBuilder.
template <int D>
class PartBuilder {
 public:
  PartBuilder(const RingSource& source, BlockStore& store, std::size_t expected_edges)
      : source_(source),
        cells_(source.mesh.sections()),
        simplex_count_(source.mesh.simplex_count()),
        window_(source.mesh, source.topology, source.tiles, source.places),
        windowed_(needs_window(source.mesh)),
        blocks_(store, source.volumes, source.tiles.numbering_is_local(),
                Index(source.mesh.node_count() - 1), expected_edges,
                windowed_ ? &window_ : nullptr) {}

  void add_tile(Range positions) {
    const Tiles& tiles = source_.tiles;
    if (windowed_) window_.begin_tile(positions);
    for (std::size_t position = positions.begin; position < positions.end; ++position) {
      const Index node = tiles.node_at(position);
      if (tiles.reorders() && position + 3 < positions.end) prefetch_after(position);
      if (tiles.numbering_is_local() && position > positions.begin &&
          node != tiles.node_at(position - 1) + 1)
        blocks_.finish_block();  // so that each block's normals are consecutive
      add_node(position, node);
    }
    blocks_.finish_block();
  }

 private:
  /// Each node's cells are three dependent loads away. In a random numbering, set-up takes 1.25
  /// times as long without this. GCC drops a call that only prefetches.
  [[gnu::always_inline]] void prefetch_after(std::size_t position) const {
    __builtin_prefetch(&source_.star.first[source_.tiles.node_at(position + 3)]);
    __builtin_prefetch(&source_.topology.first_edge[source_.tiles.node_at(position + 3)]);
    const Index second = source_.tiles.node_at(position + 2);
    __builtin_prefetch(source_.star[second].data());
    __builtin_prefetch(source_.topology.edges.data() + 2 * source_.edges_at(second).begin);
    for (const std::size_t cell : source_.star[source_.tiles.node_at(position + 1)]) {
      __builtin_prefetch(cell < simplex_count_ ? &source_.mesh.simplices[cell * (D + 1)]
                                               : cells_[cell].data());
    }
  }

  void collect_quad_leads(Index node, Range edges, std::span<const Index> quads) {
    quad_leads_.clear();
    for (std::size_t edge = edges.begin; edge < edges.end; ++edge) {
      const Index other = source_.topology.edges[2 * edge + 1];
      quad_leads_.push_back({node, other, node, other});
    }
    for (const std::size_t cell : quads) {
      const Index* const quad = &source_.mesh.others[Shape::quad][4 * (cell - simplex_count_)];
      const int at = int(quad[1] == node) + 2 * int(quad[2] == node) + 3 * int(quad[3] == node);
      const Index next = quad[(at + 1) % 4], opposite = quad[(at + 2) % 4],
                  last = quad[(at + 3) % 4];
      const auto set_side = [&](Index other, std::size_t first, Index beside_node) {
        if (other < node) return;
        auto& lead = quad_leads_[source_.topology.find_edge(node, other) - edges.begin];
        lead[first] = beside_node;
        lead[first + 1] = opposite;
      };
      set_side(next, 0, last);
      set_side(last, 2, next);
    }
  }

  void add_node(std::size_t position, Index node) {
    const Range edges = source_.edges_at(node);
    const std::span<const Index> star = source_.star[node];
    const bool has_others = has_other_cells(star, simplex_count_);
    const auto others =
        has_others ? std::lower_bound(star.begin(), star.end(), simplex_count_) : star.end();
    if (windowed_) {
      if (!window_.has_space_for(std::size_t(star.end() - others))) blocks_.finish_block();
      window_.begin_node(position, {others, star.end()});
    }
    if constexpr (D == 2) {
      if (!has_others && add_node_of_few_triangles(node, edges)) return;
      if (source_.volumes == VolumeForm::node_rings) add_any_node_ring(node);
      if (has_others) collect_quad_leads(node, edges, {others, star.end()});
    } else if constexpr (D == 3) {
      if (!has_others && add_node_of_closed_rings(node, edges)) return;
    }
    links_.reset(edges.size(), std::size_t(others - star.begin()));
    if (others != star.begin()) collect_links(node, edges, {star.begin(), others});
    add_edges(node, edges, [&](std::size_t i, Index from, Index to) {
      const auto link = links_.of(i);
      if (D == 2 && has_others && (link.empty() || quad_leads_[i][0] != quad_leads_[i][2])) {
        if (from != node) std::ranges::reverse(quad_leads_[i]);
        blocks_.add_quad_lead(quad_leads_[i]);
      }
      if (from != node) {
        for (auto& simplex : link) std::swap(simplex[0], simplex[1]);
      }
      terms_.has_lead = !link.empty();
      if (terms_.has_lead) reducer_.reduce(from, to, link, terms_);
    });
  }

  /// Adds the node's edges in the order of their places. reduce(i, from, to) fills terms_ for the
  /// node's i'th edge.
  template <class Reduce>
  void add_edges(Index node, Range edges, const Reduce& reduce) {
    constexpr Index reversed = EdgePlacement::reversed;
    const std::span<const Index> places = source_.places;
    if (!places.empty()) {
      order_.resize(edges.size());
      std::iota(order_.begin(), order_.end(), Index(edges.begin));
      std::sort(order_.begin(), order_.end(), [&](Index a, Index b) {
        return (places[a] & ~reversed) < (places[b] & ~reversed);
      });
    }
    for (std::size_t i = 0; i < edges.size(); ++i) {
      const std::size_t edge = places.empty() ? edges.begin + i : order_[i];
      const Index place = places.empty() ? Index(edge) : places[edge];
      Index from = node;
      Index to = source_.topology.edges[2 * edge + 1];
      if ((place & reversed) != 0) std::swap(from, to);
      terms_.clear();
      reduce(edge - edges.begin, from, to);
      if (windowed_ && !window_.has_space_for(0)) blocks_.finish_block();
      if (windowed_) window_.add_edge(edge, terms_.has_lead);
      blocks_.add_edge(place & ~reversed, from, to, terms_);
    }
  }

  bool add_node_of_closed_rings(Index node, Range edges) {
    if (!find_closed_rings(source_.mesh, node, source_.star[node], rings_)) return false;
    add_edges(node, edges, [&](std::size_t i, Index from, Index /*to*/) {
      const auto ring = std::span(rings_.edges[i].nodes).first(rings_.edges[i].size);
      if (from != node) std::reverse(ring.begin(), ring.end());
      LinkReducer<3>::add_polygon(ring, true, terms_);
    });
    return true;
  }

  bool add_node_of_few_triangles(Index node, Range edges) {
    const bool gathers = source_.volumes == VolumeForm::node_rings;
    const std::span<const Index> star = source_.star[node];
    const auto rest = gathers ? source_.rest_of_star[node] : std::span<const Index>();
    if (star.size() + rest.size() > TriangleFan::capacity) return false;
    const TriangleFan fan(source_.mesh.simplices.data(), node, star, rest);
    if (gathers) {
      std::array<Index, TriangleFan::capacity + 1> ring{};
      if (!fan.walk(ring)) return false;
      node_ring_.clear();
      LinkReducer<3>::add_polygon(std::span(ring).first(fan.size()), true, node_ring_);
      blocks_.add_node_ring(node, node_ring_);
    }
    add_edges(node, edges, [&](std::size_t /*i*/, Index from, Index to) {
      LinkSimplex<2> sides = fan.beside(from ^ to ^ node);
      if (from != node) std::swap(sides[0], sides[1]);
      LinkReducer<2>::reduce(from, to, {&sides, 1}, terms_);
    });
    return true;
  }

  void add_any_node_ring(Index node) {
    const std::span<const Index> triangles = source_.mesh.simplices;
    std::vector<LinkSimplex<3>> link;
    for (const Adjacency* cells : {&source_.star, &source_.rest_of_star}) {
      for (const std::size_t cell : (*cells)[node])
        link.push_back(face_opposite<2>(&triangles[3 * cell], node));
    }
    node_ring_.clear();
    // An unused node may be anywhere, so its ring of no area lies at another.
    link.empty() ? node_ring_.lead.fill(triangles.front())
                 : node_reducer_.reduce(node, node, link, node_ring_);
    blocks_.add_node_ring(node, node_ring_);
  }

  void collect_links(Index node, Range edges, std::span<const Index> simplices) {
    // Remembers where each neighbour stands; a collision falls back on the search. It saves a third
    // of this plan's set-up where one node is in every cell.
    position_memo_.resize(std::bit_ceil(2 * edges.size() + 64));
    const auto memo = [&](Index other) -> Index& {
      return position_memo_[other & (position_memo_.size() - 1)];
    };
    const Index* const ends = source_.topology.edges.data() + 2 * edges.begin;
    for (Index i = 0; i < edges.size(); ++i) memo(ends[2 * i + 1]) = i;
    const auto position_of = [&](Index other) -> std::size_t {
      const std::size_t i = memo(other);
      return ends[2 * i + 1] == other ? i : source_.topology.find_edge(node, other) - edges.begin;
    };
    for (const std::size_t cell : simplices) {
      const auto face = face_opposite<D>(&source_.mesh.simplices[cell * (D + 1)], node);
      unrolled<D>([&](int corner) {
        const Index other = face[corner];
        if (other < node) return;
        LinkSimplex<D> simplex;
        if constexpr (D == 2) {
          simplex[corner] = face[1 - corner];
          simplex[1 - corner] = no_index;
        } else {
          unrolled<D - 1>([&](int n) { simplex[n] = face[corner_first<D>[corner][n + 1]]; });
        }
        links_.add(position_of(other), simplex);
      });
    }
  }

  const RingSource& source_;
  Sections cells_;
  std::size_t simplex_count_;
  WindowBuilder window_;
  bool windowed_;
  std::vector<std::array<Index, quad_lead_nodes>> quad_leads_;
  BlockBuilder<D> blocks_;
  ClosedRings rings_;
  EdgeTerms<3> node_ring_{};
  LinkReducer<3> node_reducer_;
  LinkReducer<D> reducer_;
  EdgeTerms<D> terms_{};
  Links<D> links_;
  std::vector<Index> order_;
  Array<Index> position_memo_;
};

}  // namespace edgemetrics
