#include "kernels/adjoint/job.hpp"
#include "scatter/choice.hpp"

namespace edgemetrics {
namespace {

using ItemList = AdjointPlan::Items;

/// Finds an edge in a list of any order and direction.
class EdgeFinder {
 public:
  EdgeFinder(std::span<const Index> edges, Index base, std::size_t nodes, int threads)
      : at_(group_by_key(nodes, edges.size() / 2, threads,
                         [&](std::size_t edge, const auto& emit) {
                           emit(std::min(edges[2 * edge], edges[2 * edge + 1]) - base);
                         })),
        entries_(at_.items.size()) {
    parallel_for(nodes, threads, [&](std::size_t node) {
      for (std::size_t i = at_.first[node]; i < at_.first[node + 1]; ++i) {
        const std::size_t edge = at_.items[i];
        const Index from = edges[2 * edge] - base, to = edges[2 * edge + 1] - base;
        entries_[i] =
            std::uint64_t{std::max(from, to)} << 32 | edge | (from > to ? ItemList::reversed : 0);
      }
      std::sort(entries_.data() + at_.first[node], entries_.data() + at_.first[node + 1]);
    });
  }

  /// Its number, with the bit `reversed` if it runs the other way.
  Index find(Index from, Index to) const {
    const std::size_t lower = std::min(from, to);
    const auto entry = *std::lower_bound(entries_.data() + at_.first[lower],
                                         entries_.data() + at_.first[lower + 1],
                                         std::uint64_t{std::max(from, to)} << 32);
    return Index(entry) ^ (from > to ? ItemList::reversed : 0);
  }

 private:
  Adjacency at_;                  // the lower node
  Array<std::uint64_t> entries_;  // the higher node, and then what find() gives
};

/// Sorted by their lowest node, so that any order of the cells gives the nodes' locality.
ItemList list_of_cells(const Block& block, std::size_t node_count, Index base,
                       const EdgeFinder& edges, int threads) {
  const Adjacency by_node = group_by_key(
      node_count, block.size(), threads,
      [&](std::size_t cell, const auto& emit) { emit(std::ranges::min(block[cell]) - base); });
  const std::size_t corners = corners_of(block.shape), results = table_of(block.shape).edge_count;
  ItemList list{block.shape, false, rows_in_order(block.nodes, by_node.items, threads),
                Array<Index>(block.size() * results)};
  parallel_for(block.size(), threads, [&](std::size_t cell) {
    const std::span nodes(&list.nodes[cell * corners], corners);
    for (Index& node : nodes) node -= base;
    for (std::size_t edge = 0; edge < results; ++edge) {
      const auto [from, to] = corners_of_edge(block.shape, int(edge));
      list.weights[cell * results + edge] = edges.find(nodes[from], nodes[to]);
    }
  });
  return list;
}

ItemList list_of_faces(const FaceRows& faces, Shape shape) {
  require_index_range(double(faces.nodes.size()), "corners of boundary faces");
  ItemList list{shape, true, {}, {}};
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

AdjointPlan::AdjointPlan(const MeshView& mesh, std::size_t node_count, std::span<const Index> edges,
                         const FaceRows& faces, Team team)
    : dimension_(mesh.dimension), node_count_(node_count) {
  const EdgeFinder finder(edges, faces.base, node_count, team.builders);
  for (const Block& block : mesh.blocks())
    lists_.push_back(list_of_cells(block, node_count, faces.base, finder, team.builders));
  lists_.push_back(list_of_faces(faces, simplex_of(dimension_ - 1)));
  if (dimension_ == 3) lists_.push_back(list_of_faces(faces, Shape::quad));
  std::erase_if(lists_, [](const Items& list) { return list.nodes.empty(); });
  for (Items& list : lists_) {
    const std::size_t corners = corners_of(list.shape);
    list.table = {list.nodes.size() / corners, list.nodes, list.nodes, corners, node_count};
    if (team.parts > 1) list.owner = plan_strategy(Strategy::owner, list.table, team).plan;
  }
}

void AdjointPlan::apply(const double* points, const AdjointWeights& weights, double* gradient,
                        int threads) const {
  apply_with<ProposedAdjoint>(points, weights, gradient, threads);
}

ScatterFacts AdjointPlan::facts() const {
  ScatterFacts facts{.barriers = 1 + lists_.size(), .imbalance = 0};
  double additions = 0;
  for (const Items& list : lists_) {
    const ScatterFacts own = list.owner ? list.owner->facts() : ScatterFacts{};
    facts.bytes += own.bytes + bytes_of(list.nodes, list.weights);
    facts.imbalance += own.imbalance * double(list.nodes.size());
    additions += double(list.nodes.size());
  }
  facts.imbalance /= additions;
  return facts;
}

}  // namespace edgemetrics
