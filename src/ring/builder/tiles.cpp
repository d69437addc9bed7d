#include "ring/builder/tiles.hpp"

#include "mesh/node_order.hpp"
#include "ring/builder/segment_groups.hpp"
#include "ring/layout/window.hpp"

namespace edgemetrics {
namespace {

/// Larger tiles have less rim, but a mesh should have enough for a large team.
std::size_t nodes_per_tile(const MeshView& mesh) {
  return std::clamp<std::size_t>(mesh.node_count() / 192, nodes_per_chunk(mesh.dimension), 16384);
}

/// Nodes that stay together, so that their normals leave in one stream.
constexpr std::size_t nodes_per_segment = 32;

/// The most edges that may lead from the finished nodes of a tile to its other nodes. Each takes
/// about three rows of the window. Away from grid lines, SegmentGroups counts three times too many.
constexpr std::size_t widest_front(bool along_lines) { return along_lines ? 900 : 2700; }

/// Runs of consecutive nodes.
struct Segments {
  std::vector<Index> starts{0};  // and the number of nodes
  Array<Index> of_node;
  std::size_t nodes_in_lines = 0;
  std::vector<char> mixed;  // whether it has other cells than simplices

  /// Where the numbering runs along long lines of edges, segments end with the lines, and are twice
  /// as long.
  Segments(const MeshView& mesh, const Topology& topology, const Adjacency& upper_star,
           int threads) {
    const std::size_t length = nodes_per_segment, nodes = mesh.node_count();
    for (std::size_t end = 1, line_start = 0; end <= nodes; ++end) {
      const std::size_t edge = topology.first_edge[end - 1];
      if (edge < topology.first_edge[end] && topology.edges[2 * edge + 1] == end) continue;
      const std::size_t start = starts.back(), line = end - std::exchange(line_start, end);
      nodes_in_lines += line < length / 2 ? 0 : line;
      if (line < length / 2 && end - start < length && end < nodes) continue;
      const std::size_t pieces =
          std::max<std::size_t>((end - start + length + length / 2) / (2 * length), 1);
      for (std::size_t i = 1; i <= pieces; ++i)
        starts.push_back(Index(start + (end - start) * i / pieces));
    }
    of_node.resize(nodes);
    mixed.resize(size());
    parallel_for(size(), threads, [&, simplices = mesh.simplex_count()](std::size_t segment) {
      for (std::size_t node = starts[segment]; node < starts[segment + 1]; ++node) {
        of_node[node] = Index(segment);
        if (has_other_cells(upper_star[node], simplices)) mixed[segment] = 1;
      }
    });
  }

  std::size_t size() const { return starts.size() - 1; }
  std::size_t nodes_in(std::size_t segment) const { return starts[segment + 1] - starts[segment]; }
};

/// Returns the links between the segments that are mixed.
std::vector<Link> links_of(const Segments& segments, const Topology& topology, int threads) {
  std::vector<std::vector<Link>> found(threads);
  run_parts(threads, threads, [&](int part) {
    std::vector<Link>& links = found[part];
    std::array<std::size_t, 1024> last_link_to{};  // a collision repeats a link, which does no harm
    const Range own = share(segments.size(), part, threads);
    for (auto from = Index(own.begin); from < own.end; ++from) {
      if (segments.mixed[from] == 0) continue;
      const std::size_t first_link = links.size(),
                        end = topology.first_edge[segments.starts[from + 1]];
      for (std::size_t edge = topology.first_edge[segments.starts[from]]; edge < end; ++edge) {
        const Index to = segments.of_node[topology.edges[2 * edge + 1]];
        if (to == from || segments.mixed[to] == 0) continue;
        std::size_t& link = last_link_to[to % last_link_to.size()];
        if (link < first_link || link >= links.size() || links[link].to != to) {
          link = links.size();
          links.push_back({from, to, 0});
        }
        ++links[link].edges;
      }
    }
  });
  for (int part = 1; part < threads; ++part) append(found[0], found[part]);
  return std::move(found[0]);
}

/// Whether even runs of the numbering would do as tiles, as under a Hilbert order. In a sample, few
/// edges of the window may leave their run or reach further than the window has rows. Joining
/// segments all the same would take 8% longer on hexes:128 in that order.
bool runs_are_compact(const MeshView& mesh, const Topology& topology, const Adjacency& upper_star) {
  const std::size_t tile = nodes_per_tile(mesh), simplices = mesh.simplex_count();
  std::size_t far = 0, nodes = 0;
  for (std::size_t node = 0; node < mesh.node_count(); node += 61) {
    if (!has_other_cells(upper_star[node], simplices)) continue;
    ++nodes;
    for (std::size_t edge = topology.first_edge[node]; edge < topology.first_edge[node + 1];
         ++edge) {
      const std::size_t other = topology.edges[2 * edge + 1];
      far += node / tile != other / tile || other - node > window_doubles / row_width ? 1 : 0;
    }
  }
  return 5 * far <= 4 * nodes;  // a numbering by grid lines has one a node
}

}  // namespace

Tiles::Tiles(const MeshView& mesh, const Topology& topology, const Adjacency& upper_star,
             int threads)
    : local_(edgemetrics::numbering_is_local(topology)) {
  if (!local_) order_ = hilbert_order(mesh, threads);
  if (!needs_window(mesh)) {
    cut_evenly(mesh.node_count(), nodes_per_chunk(mesh.dimension));
    return;
  }
  if (local_ && !runs_are_compact(mesh, topology, upper_star)) {
    join_segments(mesh, topology, upper_star, threads);
  } else {
    cut_evenly(mesh.node_count(), nodes_per_tile(mesh));
  }
  positions_ = new_numbers_in(order_, threads);
}

void Tiles::cut_evenly(std::size_t nodes, std::size_t length) {
  while (starts_.back() < nodes) starts_.push_back(std::min(starts_.back() + length, nodes));
}

// In a numbering by grid lines or by bandwidth, even runs are thin sheets with a long rim. Compact
// groups of short runs gain 10% on hexes:128, and on layers in `rcm` order. Grouping the runs along
// a Hilbert curve would be shorter to write, but gains nothing.
void Tiles::join_segments(const MeshView& mesh, const Topology& topology,
                          const Adjacency& upper_star, int threads) {
  const Segments segments(mesh, topology, upper_star, threads);
  std::vector<Link> links = links_of(segments, topology, threads);
  // Most links of an unstructured mesh are too weak to decide anything.
  std::erase_if(links, [](const Link& link) { return link.edges < 4; });
  const std::size_t unit = nodes_per_segment;
  std::vector<Index> sizes(segments.size());
  for (std::size_t i = 0; i < sizes.size(); ++i)
    sizes[i] = Index(std::max<std::size_t>((segments.nodes_in(i) + unit / 2) / unit, 1));
  const SegmentGroups groups(sizes, std::move(links), nodes_per_tile(mesh) / unit,
                             widest_front(2 * segments.nodes_in_lines > mesh.node_count()));
  const Adjacency members = group_by_key(
      segments.size(), segments.size(), 1,
      [&](std::size_t segment, const auto& emit) { emit(groups.leader_of(Index(segment))); });
  order_.resize(mesh.node_count());
  std::size_t end = 0;
  for (std::size_t middle = 0; middle < segments.size(); ++middle) {
    // A group takes the place of its middle segment, which keeps the threads' borders smooth.
    const std::span<const Index> group = members[groups.leader_of(Index(middle))];
    if (group[group.size() / 2] != middle) continue;
    for (const Index segment : group) {
      for (Index node = segments.starts[segment]; node < segments.starts[segment + 1]; ++node)
        order_[end++] = node;
    }
    // Small groups, and segments of simplices, share a tile.
    if (end - starts_.back() >= nodes_per_chunk(mesh.dimension)) starts_.push_back(end);
  }
  if (end > starts_.back()) starts_.push_back(end);
}

}  // namespace edgemetrics
