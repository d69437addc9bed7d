#include "mesh/topology.hpp"

#include <optional>

#include "mesh/boundary.hpp"
#include "mesh/closed_rings.hpp"
#include "mesh/face_finder.hpp"

namespace edgemetrics {
namespace {

/// What one thread finds in its range of nodes.
struct TopologyPart {
  Array<Index> higher_ends;
  Faces boundary;
  Faces simplex_rim;
  bool windings_agree = true;
};

/// The short cut in 2D: among a few triangles, each higher neighbour follows the node in one and
/// precedes it in one. If so, appends those neighbours. Set-up takes up to 1.27 times as long
/// without it.
bool append_inner_ends(const MeshView& mesh, Index node, std::span<const Index> cells,
                       Array<Index>& ends) {
  constexpr std::size_t most = 8;
  if (cells.size() > most ||
      (!cells.empty() && 3 * std::size_t(cells.back()) >= mesh.simplices.size()))
    return false;
  std::array<Index, most> following, preceding;
  std::size_t count = 0, other_count = 0;
  for (const std::size_t cell : cells) {
    const auto side = face_opposite<2>(&mesh.simplices[3 * cell], node);
    following[count] = side[0];
    count += side[0] > node ? 1 : 0;
    preceding[other_count] = side[1];
    other_count += side[1] > node ? 1 : 0;
  }
  if (count != other_count) return false;
  std::array<Index, most> sorted;
  unsigned ranks = 0;
  bool paired = true;
  for (std::size_t i = 0; i < count; ++i) {
    unsigned rank = 0, matches = 0;
    for (std::size_t n = 0; n < count; ++n) {
      rank += following[n] < following[i] ? 1 : 0;
      matches += preceding[n] == following[i] ? 1 : 0;
    }
    sorted[rank] = following[i];
    ranks |= 1U << rank;
    paired &= matches == 1;
  }
  if (!paired || ranks != (1U << count) - 1) return false;
  for (std::size_t i = 0; i < count; ++i) ends.push_back(sorted[i]);
  return true;
}

bool append_ring_ends(const MeshView& mesh, Index node, std::span<const Index> cells,
                      ClosedRings& rings, Array<Index>& ends) {
  if (!find_closed_rings(mesh, node, cells, rings)) return false;
  for (std::size_t i = 0; i < rings.count; ++i) ends.push_back(rings.edges[i].far_end);
  return true;
}

template <int D, bool Mixed>
TopologyPart scan_nodes(const MeshView& mesh, const Adjacency& star, Range nodes,
                        Array<Index>& edges_at_node) {
  TopologyPart part;
  auto& ends = part.higher_ends;
  ends.reserve((star.first[nodes.end] - star.first[nodes.begin]) * 3 / D / (D - 1));
  FaceFinder<D, Mixed> finder(mesh, star);
  const std::size_t simplices = mesh.simplex_count();
  // Drops most repeated neighbours before the sort.
  std::array<std::uint64_t, 256> recent{};
  ClosedRings rings;
  for (auto node = Index(nodes.begin); node < nodes.end; ++node) {
    const auto start = std::ptrdiff_t(ends.size());
    if constexpr (D < 4) {
      constexpr std::size_t lookahead = D == 2 ? 8 : 2;
      for (const std::size_t cell : star[std::min(node + lookahead, nodes.end - 1)])
        __builtin_prefetch(mesh.simplices.data() + std::min(cell, simplices) * (D + 1));
      if (D == 2 ? append_inner_ends(mesh, node, star[node], ends)
                 : append_ring_ends(mesh, node, star[node], rings, ends)) {
        edges_at_node[node] = Index(ends.size() - std::size_t(start));
        continue;
      }
    }
    const auto faces = finder.faces_at(node, [&](Index neighbour) {
      const std::uint64_t edge = std::uint64_t(node) << 32 | neighbour;
      if (std::exchange(recent[((neighbour - node) * 0x9e3779b1U) >> 24], edge) != edge) {
        ends.push_back(neighbour);
      }
    });
    // A hub's neighbours come nearly in order, and merging is then several times as fast.
    std::ssize(ends) - start > 1000 ? std::stable_sort(ends.begin() + start, ends.end())
                                    : std::sort(ends.begin() + start, ends.end());
    ends.erase(std::unique(ends.begin() + start, ends.end()), ends.end());
    edges_at_node[node] = Index(ends.size() - std::size_t(start));
    for (const auto& face : faces) {
      part.windings_agree &= face.agree;
      if (face.neighbour == no_index) face.append_to(part.boundary, node);
      if (Mixed && face.cell < simplices && face.neighbour >= simplices)
        face.append_to(part.simplex_rim, node);
    }
  }
  return part;
}

/// Returns nothing if some neighbours are wound against each other.
std::optional<Topology> derive_topology(const MeshView& mesh, const Adjacency& star, int threads) {
  Topology topology;
  topology.first_edge.resize(mesh.node_count() + 1);
  // Prisms and boundary nodes take longer, and a file keeps them together. So each thread gets
  // several parts, from all over the numbering.
  const int part_count = threads == 1 ? 1 : 8 * threads;
  const auto cuts = balanced_cuts(star.first, part_count);
  std::vector<TopologyPart> parts(part_count);
  run_parts(part_count, threads, [&](int part) {
    parts[part] = with_kind_of(mesh, [&](auto dimension, auto mixed) {
      return scan_nodes<dimension, mixed>(mesh, star, {cuts[part], cuts[part + 1]},
                                          topology.first_edge);
    });
  });
  std::vector<std::size_t> edges_before{0};
  for (const TopologyPart& part : parts) {
    if (!part.windings_agree) return std::nullopt;
    edges_before.push_back(edges_before.back() + part.higher_ends.size());
    append(topology.boundary.simplices, part.boundary.simplices);
    append(topology.boundary.quads, part.boundary.quads);
    append(topology.simplex_rim, part.simplex_rim.simplices);
  }
  require_index_range(double(edges_before.back()), "edges");
  topology.edges.resize(2 * edges_before.back());
  topology.first_edge.back() = Index(edges_before.back());
  parallel_for(parts.size(), threads, [&](std::size_t part) {
    std::size_t edge = edges_before[part];
    const Index* higher = parts[part].higher_ends.data();
    for (std::size_t node = cuts[part]; node < cuts[part + 1]; ++node) {
      const std::size_t end = edge + std::exchange(topology.first_edge[node], Index(edge));
      for (; edge < end; ++edge) {
        topology.edges[2 * edge] = Index(node);
        topology.edges[2 * edge + 1] = *higher++;
      }
    }
  });
  return topology;
}

template <Shape S>
constexpr std::array<int, 2> ends_of_edge(int edge) {
  if constexpr (S == Shape::line) {
    return {0, 1};
  } else if constexpr (table_of(S).is_simplex()) {
    return {edge_first<table_of(S).corners>[edge][0], edge_first<table_of(S).corners>[edge][1]};
  } else {
    return {table_of(S).edges[edge].from, table_of(S).edges[edge].to};
  }
}

template <Shape S>
void look_up_edges(const Topology& topology, const Section& section, Index* table, int threads) {
  constexpr int edges = table_of(S).edge_count;
  parallel_for(section.size(), threads, [&](std::size_t row) {
    const Index* nodes = &section.nodes[row * corners_of(S)];
    unrolled<edges>([&](auto edge) {
      constexpr auto ends = ends_of_edge<S>(decltype(edge)::value);
      table[row * edges + edge] = topology.find_edge(nodes[ends[0]], nodes[ends[1]]);
    });
  });
}

/// Carrying the highest along avoids a branch that meshes make random.
template <class Emit>
[[gnu::always_inline]] inline void emit_all_but_highest(const Index* cell, std::size_t corners,
                                                        const Emit& emit) {
  Index highest = cell[0];
#pragma GCC unroll 8
  for (std::size_t i = 1; i < corners; ++i) {
    const Index lower = cell[i] < highest ? cell[i] : highest;
    highest ^= cell[i] ^ lower;
    emit(lower);
  }
}

}  // namespace

Adjacency build_upper_star(const MeshView& mesh, int threads) {
  return with_kind_of(mesh, [&](auto dimension, auto mixed) {
    constexpr std::size_t corners = dimension + 1;
    const Sections sections = mesh.sections();
    return group_by_key(mesh.node_count(), mesh.cell_count(), threads,
                        [&sections, simplices = mesh.simplices.data(),
                         count = mesh.simplex_count()](std::size_t cell, const auto& emit) {
                          if (!decltype(mixed)::value || cell < count)
                            return emit_all_but_highest(simplices + cell * corners, corners, emit);
                          const Section& section = sections.holding(cell);
                          for_each_other_shape<std::min<int>(corners - 1, 3)>([&](auto shape) {
                            if (section.shape != shape) return;
                            emit_all_but_highest(
                                &section.nodes[(cell - section.first) * corners_of(shape)],
                                corners_of(shape), emit);
                          });
                        });
  });
}

Topology build_topology(const Rewindable& mesh, int threads, Adjacency* upper_star) {
  validate(mesh, threads);
  orient_by_volume(mesh, threads);
  Adjacency star = build_upper_star(mesh, threads);
  auto topology = derive_topology(mesh, star, threads);
  if (!topology) {
    orient_by_neighbours(mesh, star);
    topology = derive_topology(mesh, star, threads);
  }
  require_conforming(mesh, topology.value().boundary);
  if (upper_star != nullptr) *upper_star = std::move(star);
  return std::move(topology).value();
}

// Samples runs of edges and counts the groups of nodes that they reach. Orders by bandwidth, by
// space-filling curve or by grid line stay below 0.3 groups an edge; a random order is near 1.
bool numbering_is_local(const Topology& topology) {
  constexpr std::size_t samples = 64;
  const std::size_t length = std::min<std::size_t>(512, topology.edge_count());
  std::size_t reached = 0;
  std::vector<Index> groups(length);
  for (std::size_t sample = 0; sample < samples; ++sample) {
    const std::size_t first = (topology.edge_count() - length) * sample / samples;
    for (std::size_t i = 0; i < length; ++i) {
      groups[i] = topology.edges[2 * (first + i) + 1] / nodes_per_group;
    }
    std::sort(groups.begin(), groups.end());
    reached += std::size_t(std::unique(groups.begin(), groups.end()) - groups.begin());
  }
  return 3 * reached < samples * length;
}

Topology spread_copy(const Topology& topology, int threads) {
  return {spread_copy<Index>(topology.edges, threads),
          spread_copy<Index>(topology.first_edge, threads),
          {spread_copy<Index>(topology.boundary.simplices, threads),
           spread_copy<Index>(topology.boundary.quads, threads)},
          spread_copy<Index>(topology.simplex_rim, threads)};
}

Adjacency edges_at_nodes(const Topology& topology, int threads) {
  return group_by_key(topology.first_edge.size() - 1, topology.edge_count(), threads,
                      [&](std::size_t edge, const auto& emit) {
                        emit(topology.edges[2 * edge]);
                        emit(topology.edges[2 * edge + 1]);
                      });
}

Array<Index> edges_of(const Topology& topology, const Sections& sections, int threads) {
  std::size_t size = 0;
  for (const Section& section : sections)
    size += section.size() * std::size_t(table_of(section.shape).edge_count);
  Array<Index> table(size);
  Index* next = table.data();
  for (const Section& section : sections) {
    with_shape(section.shape,
               [&](auto shape) { look_up_edges<shape>(topology, section, next, threads); });
    next += section.size() * std::size_t(table_of(section.shape).edge_count);
  }
  return table;
}

}  // namespace edgemetrics
