#include "mesh/topology.hpp"

#include <optional>

#include "mesh/faces.hpp"
#include "mesh/orientation.hpp"

namespace edgemetrics {
namespace {

/// What one thread finds in its range of nodes.
struct TopologyPart {
  Array<Index> higher_ends;
  Array<Index> boundary_faces;
  bool windings_agree = true;
};

template <int D>
TopologyPart scan_nodes(const MeshView& mesh, const Adjacency& star, Range nodes,
                        Array<Index>& edges_at_node) {
  TopologyPart part;
  auto& ends = part.higher_ends;
  ends.reserve((star.first[nodes.end] - star.first[nodes.begin]) * 3 / D / (D - 1));
  FaceFinder<D> finder(mesh.cells, star);
  // Drops most repeated neighbours before the sort.
  std::array<std::uint64_t, 256> recent{};
  for (auto node = Index(nodes.begin); node < nodes.end; ++node) {
    const auto start = std::ptrdiff_t(ends.size());
    const auto faces = finder.faces_at(node, [&](Index neighbour) {
      const std::uint64_t edge = std::uint64_t(node) << 32 | neighbour;
      if (std::exchange(recent[((neighbour - node) * 0x9e3779b1U) >> 24], edge) != edge) {
        ends.push_back(neighbour);
      }
    });
    std::sort(ends.begin() + start, ends.end());
    ends.erase(std::unique(ends.begin() + start, ends.end()), ends.end());
    edges_at_node[node] = Index(ends.size() - std::size_t(start));
    for (const auto& face : faces) {
      part.windings_agree &= face.agree;
      if (face.neighbour != no_index) continue;
      std::array<Index, D> corners{node};
      std::copy(face.higher_nodes.begin(), face.higher_nodes.end(), corners.begin() + 1);
      if (!face.outward) std::swap(corners[D - 2], corners[D - 1]);
      part.boundary_faces.insert(part.boundary_faces.end(), corners.begin(), corners.end());
    }
  }
  return part;
}

/// Empty if some neighbours are wound against each other.
std::optional<Topology> derive_topology(const MeshView& mesh, const Adjacency& star, int threads) {
  Topology topology;
  topology.first_edge.resize(mesh.node_count() + 1);
  const auto cuts = balanced_cuts(star.first, threads);
  std::vector<TopologyPart> parts(threads);
  run_parts(threads, threads, [&](int part) {
    parts[part] = with_dimension(mesh.dimension, [&](auto dimension) {
      return scan_nodes<dimension>(mesh, star, {cuts[part], cuts[part + 1]}, topology.first_edge);
    });
  });
  std::vector<std::size_t> edges_before{0};
  for (const TopologyPart& part : parts) {
    if (!part.windings_agree) return std::nullopt;
    edges_before.push_back(edges_before.back() + part.higher_ends.size());
    topology.boundary_faces.insert(topology.boundary_faces.end(), part.boundary_faces.begin(),
                                   part.boundary_faces.end());
  }
  require_index_range(double(edges_before.back()), "edges");
  topology.edges.resize(2 * edges_before.back());
  topology.first_edge.back() = Index(edges_before.back());
  run_parts(threads, threads, [&](int part) {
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

template <int Corners>
Array<Index> look_up_edges(const Topology& topology, std::span<const Index> simplices,
                           int threads) {
  constexpr int edges = pairs_among(Corners);
  Array<Index> table(simplices.size() / Corners * edges);
  parallel_for(simplices.size() / Corners, threads, [&](std::size_t number) {
    const Index* nodes = &simplices[number * Corners];
    unrolled<edges>([&](int e) {
      const auto& ends = edge_first<Corners>[e];
      table[number * edges + e] = topology.find_edge(nodes[ends[0]], nodes[ends[1]]);
    });
  });
  return table;
}

}  // namespace

Adjacency build_upper_star(const MeshView& mesh, int threads) {
  return with_dimension(mesh.dimension, [&](auto dimension) {
    constexpr int corners = dimension + 1;
    const Index* const cells = mesh.cells.data();
    return group_by_key(mesh.node_count(), mesh.cell_count(), threads,
                        [cells](std::size_t cell, const auto& emit) {
                          // Carrying the highest along avoids a branch that meshes make random.
                          Index highest = cells[cell * corners];
                          unrolled<corners - 1>([&](int i) {
                            const Index node = cells[cell * corners + i + 1];
                            const Index lower = node < highest ? node : highest;
                            highest ^= node ^ lower;
                            emit(lower);
                          });
                        });
  });
}

Topology build_topology(int dimension, std::span<const double> points, std::span<Index> cells,
                        int threads, Adjacency* upper_star) {
  const MeshView mesh(dimension, points, cells);
  validate(mesh, threads);
  orient_by_volume(mesh, cells, threads);
  Adjacency star = build_upper_star(mesh, threads);
  auto topology = derive_topology(mesh, star, threads);
  if (!topology) {
    orient_by_neighbours(mesh, cells, star);
    topology = derive_topology(mesh, star, threads);
  }
  if (upper_star != nullptr) *upper_star = std::move(star);
  return std::move(topology).value();
}

Topology spread_copy(const Topology& topology, int threads) {
  return {spread_copy<Index>(topology.edges, threads),
          spread_copy<Index>(topology.first_edge, threads),
          spread_copy<Index>(topology.boundary_faces, threads)};
}

Adjacency edges_at_nodes(const Topology& topology, int threads) {
  return group_by_key(topology.first_edge.size() - 1, topology.edge_count(), threads,
                      [&](std::size_t edge, const auto& emit) {
                        emit(topology.edges[2 * edge]);
                        emit(topology.edges[2 * edge + 1]);
                      });
}

Array<Index> edges_of_simplices(const Topology& topology, std::span<const Index> simplices,
                                int corners, int threads) {
  if (corners == 2) return look_up_edges<2>(topology, simplices, threads);
  return with_dimension(corners - 1, [&](auto dimension) {
    return look_up_edges<dimension + 1>(topology, simplices, threads);
  });
}

void compute_face_normals(int dimension, const double* points, std::span<const Index> faces,
                          double* normals, int threads, Index index_base) {
  with_dimension(dimension, [&](auto known) {
    constexpr int D = known;
    parallel_for(faces.size() / D, threads, [&](std::size_t number) {
      std::array<Index, D> face;
      unrolled<D>([&](int i) { face[i] = faces[number * D + i] - index_base; });
      set_row<D>(normals, number, face_wedge<D>(points, face.data()) * (1.0 / factorial(D - 1)));
    });
  });
}

}  // namespace edgemetrics
