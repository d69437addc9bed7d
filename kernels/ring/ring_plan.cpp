#include "kernels/ring/ring_plan.hpp"

#include <unistd.h>

#include "kernels/ring/block_builder.hpp"
#include "mesh/hilbert.hpp"
#include "mesh/simplex.hpp"

namespace edgemetrics {
namespace {

/// Builders take whole chunks of nodes, and a block ends with its chunk. A chunk is about 15
/// microseconds of work: the least that repays starting a thread.
std::size_t nodes_per_chunk(int dimension) {
  return dimension == 2 ? 4096 : dimension == 3 ? 1024 : 64;
}

std::size_t last_level_cache_bytes() {
#ifdef _SC_LEVEL3_CACHE_SIZE
  if (const long bytes = sysconf(_SC_LEVEL3_CACHE_SIZE); bytes > 0) return std::size_t(bytes);
#endif
  return std::size_t{32} << 20;
}

VolumeForm volume_form_for(const MeshView& mesh, const RingOptions& options) {
  if (!options.volumes) return VolumeForm::none;
  return mesh.dimension == 2 && !mesh.is_mixed() ? VolumeForm::node_rings : VolumeForm::edge_shares;
}

/// For each node, the triangles that its upper star lacks.
Adjacency triangles_by_highest_node(const MeshView& mesh, int threads) {
  return group_by_key(mesh.node_count(), mesh.simplex_count(), threads,
                      [nodes = mesh.simplices.data()](std::size_t cell, const auto& emit) {
                        emit(std::max({nodes[3 * cell], nodes[3 * cell + 1], nodes[3 * cell + 2]}));
                      });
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
    if (D == 2 && source_.volumes == VolumeForm::node_rings) add_node_ring(node);
    collect_links(node, edges);
    order_.resize(edges.size());
    std::iota(order_.begin(), order_.end(), Index{0});
    const auto place_of = [&](Index i) {
      return source_.places.empty() ? Index(edges.begin + i) : source_.places[edges.begin + i];
    };
    if (!source_.places.empty()) {
      std::sort(order_.begin(), order_.end(), [&](Index a, Index b) {
        return (place_of(a) & ~EdgePlacement::reversed) < (place_of(b) & ~EdgePlacement::reversed);
      });
    }
    for (const Index i : order_) {
      Index from = node;
      Index to = source_.topology.edges[2 * (edges.begin + i) + 1];
      if ((place_of(i) & EdgePlacement::reversed) != 0) {
        std::swap(from, to);
        for (auto& simplex : links_[i]) std::swap(simplex[0], simplex[1]);
        for (Sector& sector : sectors_[i]) sector = sector.reversed();
      }
      terms_.terms.clear();
      terms_.closings.clear();
      terms_.shape_terms.clear();
      terms_.has_lead = !links_[i].empty();
      if (terms_.has_lead) reducer_.reduce(from, to, links_[i], terms_);
      if (!sectors_[i].empty())
        reduce_sectors({from, to}, sectors_[i], source_.options.whole_rings, terms_.shape_terms);
      blocks_.add_edge(place_of(i) & ~EdgePlacement::reversed, from, to, terms_);
      links_[i].clear();
      sectors_[i].clear();
    }
  }

  void add_node_ring(Index node) {
    const std::span<const Index> triangles = source_.mesh.simplices;
    node_link_.clear();
    for (const Adjacency* cells : {&source_.star, &source_.rest_of_star}) {
      for (const std::size_t cell : (*cells)[node])
        node_link_.push_back(face_opposite<2>(&triangles[3 * cell], node));
    }
    blocks_.add_node_ring(node, node_link_, triangles.front());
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
  LinkReducer<D> reducer_;
  EdgeTerms<D> terms_{};
  std::vector<std::vector<LinkSimplex<D>>> links_;
  std::vector<std::vector<Sector>> sectors_;
  std::vector<LinkSimplex<3>> node_link_;
  std::vector<Index> order_;
  std::array<Index, 256> position_memo_{};
};

}  // namespace

RingPlan::RingPlan(const MeshView& mesh, const Topology& topology, const Adjacency& upper_star,
                   const RingOptions& options)
    : dimension_(mesh.dimension),
      node_count_(mesh.node_count()),
      volume_form_(volume_form_for(mesh, options)) {
  // Offsets into the coordinates are unsigned, which gives them one bit more than numbers have.
  require_index_range(double(mesh.points.size()) / 2, "pairs of coordinates");
  RingSource source{mesh, topology, upper_star, {}, {}, options, volume_form_};
  if (volume_form_ == VolumeForm::node_rings)
    source.rest_of_star = triangles_by_highest_node(mesh, options.builders);
  if (options.placement != nullptr) source.places = options.placement->places;
  if (!numbering_is_local(topology)) source.visit_order = hilbert_order(mesh, options.builders);

  const std::size_t chunk = nodes_per_chunk(dimension_);
  const std::size_t chunks = (node_count_ + chunk - 1) / chunk;
  const auto positions_of = [&](std::size_t number) {
    return Range{number * chunk, std::min(node_count_, (number + 1) * chunk)};
  };
  std::vector<std::size_t> edges_before(chunks + 1, 0);
  parallel_for(chunks, options.builders, [&](std::size_t number) {
    std::size_t edges = 0;
    for (auto at = positions_of(number); at.begin < at.end; ++at.begin) {
      edges += source.edges_at(source.node_at(at.begin)).size();
    }
    edges_before[number + 1] = edges;
  });
  std::partial_sum(edges_before.begin(), edges_before.end(), edges_before.begin());

  // Equal numbers of edges are near enough to the final parts for the sake of first touch.
  const int parts = threads_for(mesh, options.threads);
  const auto cuts = balanced_cuts(edges_before, parts);
  stores_.resize(parts);
  run_parts(parts, options.builders, [&](int part) {
    with_dimension(dimension_, [&](auto dimension) {
      PartBuilder<dimension>(source, stores_[part],
                             edges_before[cuts[part + 1]] - edges_before[cuts[part]])
          .build({cuts[part] * chunk, std::min(node_count_, cuts[part + 1] * chunk)});
    });
  });
  for (BlockStore& store : stores_) append(blocks_, std::exchange(store.blocks, {}));
  cut_into_parts(parts);
  if (volume_form_ == VolumeForm::edge_shares) route_shares(options.builders);
  const std::size_t normals_bytes = topology.edge_count() * dimension_ * sizeof(double);
  streaming_ = normals_bytes + bytes_of(mesh.points) + bytes() > last_level_cache_bytes() / 2;
}

int RingPlan::threads_for(const MeshView& mesh, int asked) {
  return int(
      std::clamp<std::size_t>(mesh.node_count() / nodes_per_chunk(mesh.dimension), 1, asked));
}

std::size_t RingPlan::bytes() const {
  std::size_t total =
      bytes_of(shared_nodes_, parked_of_shared_.first, parked_of_shared_.items, parked_);
  for (const RingPart& part : parts_) total += part.bytes;
  return total + helpers_bytes();
}

std::size_t RingPlan::helpers_bytes() const {
  std::size_t total = 0;
  for (const RingPart& part : parts_) total += bytes_of(part.helpers_shares);
  return total;
}

RingCounts RingPlan::counts() const {
  RingCounts total;
  for (const BlockStore& store : stores_) total += store.counts;
  return total;
}

double RingPlan::imbalance() const {
  std::size_t largest = 0;
  std::size_t total = 0;
  for (const RingPart& part : parts_) {
    largest = std::max(largest, part.bytes);
    total += part.bytes;
  }
  return double(largest) * threads() / double(total);
}

}  // namespace edgemetrics
