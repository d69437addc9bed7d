// Finds the cells around each edge of a run of nodes, and has them reduced and packed.
#pragma once

#include "kernels/ring/block_builder.hpp"
#include "kernels/ring/ring_plan.hpp"
#include "kernels/ring/triangle_fan.hpp"
#include "mesh/closed_rings.hpp"

namespace edgemetrics {

/// Builders take whole chunks of nodes, and a block ends with its chunk. A chunk is about 15
/// microseconds of work: the least that repays starting a thread.
inline std::size_t nodes_per_chunk(int dimension) {
  return dimension == 2 ? 4096 : dimension == 3 ? 1024 : 64;
}

struct RingSource {
  const MeshView& mesh;
  const Topology& topology;
  const Adjacency& star;
  std::span<const Index> places;  // empty for the topology's edge order
  Array<Index> visit_order;       // empty for the node numbering
  const RingOptions& options;
  VolumeForm volumes;
  Adjacency rest_of_star{};  // with node rings

  Index node_at(std::size_t position) const {
    return visit_order.empty() ? Index(position) : visit_order[position];
  }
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
        cells_(source.mesh.blocks()),
        simplex_count_(source.mesh.simplex_count()),
        blocks_(store, source.volumes, source.visit_order.empty(),
                Index(source.mesh.node_count() - 1), expected_edges) {}

  void build(Range positions) {
    for (std::size_t position = positions.begin; position < positions.end; ++position) {
      if (!source_.visit_order.empty() && position + 3 < positions.end) prefetch_after(position);
      add_node(source_.node_at(position));
      if ((position + 1) % nodes_per_chunk(D) == 0) blocks_.finish_block();
    }
    blocks_.finish_block();
  }

 private:
  /// Each node's cells are three dependent loads away. GCC drops a call that only prefetches.
  [[gnu::always_inline]] void prefetch_after(std::size_t position) const {
    __builtin_prefetch(&source_.star.first[source_.node_at(position + 3)]);
    __builtin_prefetch(&source_.topology.first_edge[source_.node_at(position + 3)]);
    const Index second = source_.node_at(position + 2);
    __builtin_prefetch(source_.star[second].data());
    __builtin_prefetch(source_.topology.edges.data() + 2 * source_.edges_at(second).begin);
    for (const std::size_t cell : source_.star[source_.node_at(position + 1)]) {
      __builtin_prefetch(cell < simplex_count_ ? &source_.mesh.simplices[cell * (D + 1)]
                                               : cells_[cell].data());
    }
  }

  void add_node(Index node) {
    const Range edges = source_.edges_at(node);
    if constexpr (D == 2) {
      if (add_node_of_few_triangles(node, edges)) return;
      if (source_.volumes == VolumeForm::node_rings) add_any_node_ring(node);
    } else if constexpr (D == 3) {
      if (add_node_of_closed_rings(node, edges)) return;
    }
    collect_links(node, edges);
    add_edges(node, edges, [&](std::size_t i, Index from, Index to) {
      if (from != node) {
        for (auto& simplex : links_[i]) std::swap(simplex[0], simplex[1]);
        for (Sector& sector : sectors_[i]) sector = sector.reversed();
      }
      terms_.has_lead = !links_[i].empty();
      if (terms_.has_lead) reducer_.reduce(from, to, links_[i], terms_);
      if (!sectors_[i].empty())
        reduce_sectors({from, to}, sectors_[i], source_.options.whole_rings, terms_.shape_terms);
      links_[i].clear();
      sectors_[i].clear();
    });
  }

  /// In the order of their places. reduce(i, from, to) fills terms_ for the node's i'th edge.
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
    if (star.size() + rest.size() > TriangleFan::capacity ||
        (!star.empty() && star.back() >= simplex_count_))
      return false;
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

  void collect_links(Index node, Range edges) {
    if (links_.size() < edges.size()) {
      links_.resize(edges.size());
      sectors_.resize(edges.size());
    }
    // Remembers where each neighbour stands; a collision falls back on the search.
    const auto memo = [&](Index other) -> Index& {
      return position_memo_[((other - node) * 0x9e3779b1U) >> 24];
    };
    const Index* const ends = source_.topology.edges.data() + 2 * edges.begin;
    for (Index i = 0; i < edges.size(); ++i) memo(ends[2 * i + 1]) = i;
    const auto position_of = [&](Index other) -> std::size_t {
      const std::size_t i = memo(other);
      return ends[2 * i + 1] == other ? i : source_.topology.find_edge(node, other) - edges.begin;
    };
    for (const std::size_t cell : source_.star[node]) {
      if (D < 4 && cell >= simplex_count_) {
        const Block& block = cells_.holding(cell);
        const Index* const nodes = block[cell - block.first].data();
        const auto corner = std::find(nodes, nodes + corners_of(block.shape), node) - nodes;
        for (const Spoke& spoke : table_of(block.shape).spokes[corner]) {
          if (nodes[spoke.to] > node)
            sectors_[position_of(nodes[spoke.to])].push_back(Sector::of(block.shape, nodes, spoke));
        }
        continue;
      }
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
        links_[position_of(other)].push_back(simplex);
      });
    }
  }

  const RingSource& source_;
  Blocks cells_;
  std::size_t simplex_count_;
  BlockBuilder<D> blocks_;
  ClosedRings rings_;
  EdgeTerms<3> node_ring_{};
  LinkReducer<3> node_reducer_;
  LinkReducer<D> reducer_;
  EdgeTerms<D> terms_{};
  std::vector<std::vector<LinkSimplex<D>>> links_;
  std::vector<std::vector<Sector>> sectors_;
  std::vector<Index> order_;
  std::array<Index, 256> position_memo_{};
};

}  // namespace edgemetrics
