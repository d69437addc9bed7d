#include "adjoint/items.hpp"

#include "adjoint/formulas.hpp"
#include "adjoint/rings.hpp"

namespace edgemetrics {
namespace {

using Kind = AdjointItems::Kind;

/// The cells are sorted by their lowest node, so that any order of the cells gives the nodes'
/// locality.
AdjointItems list_of_cells(const Section& section, std::size_t node_count, Index base,
                           const EdgeFinder& edges, int threads) {
  const Adjacency by_node = group_by_key(
      node_count, section.size(), threads,
      [&](std::size_t cell, const auto& emit) { emit(std::ranges::min(section[cell]) - base); });
  const std::size_t corners = corners_of(section.shape),
                    results = table_of(section.shape).edge_count;
  AdjointItems list{Kind::cells, section.shape,
                    rows_in_order(section.nodes, by_node.items, threads),
                    Array<Index>(section.size() * results)};
  parallel_for(section.size(), threads, [&](std::size_t cell) {
    const std::span nodes(&list.nodes[cell * corners], corners);
    for (Index& node : nodes) node -= base;
    for (std::size_t edge = 0; edge < results; ++edge) {
      const auto [from, to] = corners_of_edge(section.shape, int(edge));
      list.weights[cell * results + edge] = edges.find(nodes[from], nodes[to]);
    }
  });
  return list;
}

AdjointItems list_of_faces(const FaceRows& faces, Shape shape) {
  require_index_range(double(faces.nodes.size()), "corners of boundary faces");
  AdjointItems list{Kind::faces, shape};
  for (std::size_t first = 0; first < faces.nodes.size(); first += faces.width) {
    const std::size_t corners =
        faces.width - (faces.nodes[first + faces.width - 1] == no_index ? 1 : 0);
    for (std::size_t i = first; corners == corners_of(shape) && i < first + corners; ++i) {
      list.nodes.push_back(faces.nodes[i] - faces.base);
      list.weights.push_back(Index(i));
    }
  }
  return list;
}

}  // namespace

std::vector<AdjointItems> list_adjoint_items(const MeshView& mesh, std::size_t node_count,
                                             std::span<const Index> edges, const FaceRows& faces,
                                             bool by_rings, int threads) {
  const EdgeFinder finder(edges, faces.base, node_count, threads);
  std::vector<AdjointItems> lists;
  for (const Section& section : mesh.sections()) {
    if (by_rings && section.shape == Shape::tetrahedron) {
      for (AdjointItems& list : lists_of_rings(mesh, node_count, faces.base, finder, threads))
        lists.push_back(std::move(list));
    } else {
      lists.push_back(list_of_cells(section, node_count, faces.base, finder, threads));
    }
  }
  lists.push_back(list_of_faces(faces, simplex_of(mesh.dimension - 1)));
  if (mesh.dimension == 3) lists.push_back(list_of_faces(faces, Shape::quad));
  std::erase_if(lists, [](const AdjointItems& list) { return list.nodes.empty(); });
  return lists;
}

}  // namespace edgemetrics
