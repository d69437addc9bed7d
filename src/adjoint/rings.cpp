#include "adjoint/rings.hpp"

#include "mesh/closed_rings.hpp"
#include "mesh/simplex.hpp"

namespace edgemetrics {
namespace {

/// Chains the tetrahedra around each edge, for some of the edges' lower nodes.
class RingLister {
 public:
  AdjointItems rings{AdjointItems::Kind::rings, Shape::tetrahedron},
      gaps{AdjointItems::Kind::gaps, Shape::tetrahedron};

  /// `star` has the tetrahedra in which the node is not the highest.
  void add_node(Index node, std::span<const Index> star, const MeshView& mesh, Index base,
                const EdgeFinder& edges) {
    if (find_closed_rings(mesh, node + base, star, closed_)) {
      for (const ClosedRings::Edge& ring : std::span(closed_.edges).first(closed_.count)) {
        chain_.assign(ring.nodes.begin(), ring.nodes.begin() + ring.size);
        for (Index& other : chain_) other -= base;
        cut_into_polygons(node, ring.far_end - base, edges.find(node, ring.far_end - base));
      }
      return;
    }
    links_.clear();
    for (const std::size_t cell : star) {
      auto face = face_opposite<3>(&mesh.simplices[4 * cell], node + base);
      for (Index& corner : face) corner -= base;
      for (int i = 0; i < 3; ++i) {
        if (face[i] > node) links_.push_back({{face[i], face[(i + 1) % 3]}, face[(i + 2) % 3]});
      }
    }
    std::ranges::sort(links_, {}, &Link::key);
    for (Link& link : links_) {
      const Link::Key wanted{link.key.first, link.to};
      const auto next = std::ranges::lower_bound(links_, wanted, {}, &Link::key);
      if (next != links_.end() && next->key == wanted) (link.next = &*next)->follows = true;
    }
    for (const bool follows : {false, true}) {
      for (Link& link : links_) {
        if (link.follows == follows && !link.taken)
          add_chain(node, link, edges.find(node, link.key.first));
      }
    }
  }

  /// Polygons of one length then follow each other, so the loop foresees their ends.
  void finish_group() {
    for (std::vector<Polygon>& polygons : by_length_) {
      for (const Polygon& polygon : polygons) {
        rings.nodes.insert(rings.nodes.end(), polygon.nodes.begin(), polygon.nodes.end());
        rings.weights.push_back(polygon.edge);
      }
      polygons.clear();
    }
  }

 private:
  /// A tetrahedron, as a step around an edge.
  struct Link {
    using Key = std::pair<Index, Index>;  // the edge's far end, and the node that the step leaves
    Key key;
    Index to;
    Link* next = nullptr;
    bool follows = false, taken = false;
  };

  struct Polygon {
    std::array<Index, 2 + AdjointItems::ring_nodes> nodes;
    Index edge;
  };

  /// Any way to chain the links is right, since the gaps of two chains that meet cancel.
  void add_chain(Index node, Link& first, Index edge) {
    const Index far_end = first.key.first;
    chain_.assign(1, first.key.second);
    for (Link* link = &first; link != nullptr && !std::exchange(link->taken, true);
         link = link->next)
      chain_.push_back(link->to);
    if (chain_.back() == chain_[0]) {
      chain_.pop_back();
    } else {
      gaps.nodes.insert(gaps.nodes.end(), {node, far_end, chain_[0], chain_.back()});
      gaps.weights.push_back(edge);
    }
    cut_into_polygons(node, far_end, edge);
  }

  /// All share the chain's first node.
  void cut_into_polygons(Index node, Index far_end, Index edge) {
    Polygon polygon{{node, far_end, chain_[0]}, edge};
    constexpr std::size_t others = AdjointItems::ring_nodes - 1;
    for (std::size_t first = 1; first + 1 < chain_.size(); first += others - 1) {
      const std::size_t count = std::min(others, chain_.size() - first);
      for (std::size_t i = 0; i < others; ++i)
        polygon.nodes[3 + i] = chain_[first + std::min(i, count - 1)];
      by_length_[count].push_back(polygon);
    }
  }

  ClosedRings closed_;
  std::vector<Link> links_;
  std::vector<Index> chain_;
  std::array<std::vector<Polygon>, AdjointItems::ring_nodes> by_length_;
};

AdjointItems joined(std::span<RingLister> parts, AdjointItems RingLister::*list, int threads) {
  AdjointItems all{(parts[0].*list).kind, Shape::tetrahedron};
  std::vector<std::size_t> first{0};
  for (const RingLister& part : parts) first.push_back(first.back() + (part.*list).weights.size());
  require_index_range(double(first.back()), "rings of tetrahedra");
  all.nodes.resize(first.back() * all.corners());
  all.weights.resize(first.back());
  run_parts(int(parts.size()), threads, [&](int part) {
    const AdjointItems own = std::move(parts[part].*list);
    std::ranges::copy(own.nodes, all.nodes.data() + first[part] * all.corners());
    std::ranges::copy(own.weights, all.weights.data() + first[part]);
  });
  return all;
}

}  // namespace

std::array<AdjointItems, 2> lists_of_rings(const MeshView& mesh, std::size_t node_count, Index base,
                                           const EdgeFinder& edges, int threads) {
  constexpr std::size_t group = 32;  // nodes
  const Section cells{Shape::tetrahedron, mesh.simplices};
  const Adjacency stars =
      group_by_key(node_count, cells.size(), threads, [&](std::size_t cell, const auto& emit) {
        const Index highest = std::ranges::max(cells[cell]);
        for (const Index node : cells[cell]) {
          if (node != highest) emit(node - base);
        }
      });
  std::vector<RingLister> parts(threads);
  run_parts(threads, threads, [&](int part) {
    const Range groups = share((node_count + group - 1) / group, part, threads);
    for (std::size_t first = groups.begin * group; first < groups.end * group; first += group) {
      for (std::size_t node = first; node < std::min(first + group, node_count); ++node)
        parts[part].add_node(Index(node), stars[node], mesh, base, edges);
      parts[part].finish_group();
    }
  });
  return {joined(parts, &RingLister::rings, threads), joined(parts, &RingLister::gaps, threads)};
}

}  // namespace edgemetrics
