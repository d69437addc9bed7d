#include "ring/ring_plan.hpp"

#include <unistd.h>

#include "mesh/simplex.hpp"
#include "ring/builder/part_builder.hpp"

namespace edgemetrics {
namespace {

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

/// Lists for each node the triangles that its upper star lacks.
Adjacency triangles_by_highest_node(const MeshView& mesh, int threads) {
  return group_by_key(mesh.node_count(), mesh.simplex_count(), threads,
                      [nodes = mesh.simplices.data()](std::size_t cell, const auto& emit) {
                        emit(std::max({nodes[3 * cell], nodes[3 * cell + 1], nodes[3 * cell + 2]}));
                      });
}

}  // namespace

RingPlan::RingPlan(const MeshView& mesh, const Topology& topology, const Adjacency& upper_star,
                   const RingOptions& options)
    : dimension_(mesh.dimension),
      node_count_(mesh.node_count()),
      volume_form_(volume_form_for(mesh, options)) {
  // Offsets into the coordinates are unsigned, which gives them one bit more than numbers have.
  require_index_range(double(mesh.points.size()) / 2, "pairs of coordinates");
  RingSource source{
      mesh, topology, upper_star, {}, {mesh, topology, upper_star, options.builders}, volume_form_};
  if (volume_form_ == VolumeForm::node_rings)
    source.rest_of_star = triangles_by_highest_node(mesh, options.builders);
  if (options.placement != nullptr) source.places = options.placement->places;

  const Tiles& tiles = source.tiles;
  cold_in_groups_ = tiles.numbering_is_local();
  const bool mixed = needs_window(mesh);
  const std::size_t simplices = mesh.simplex_count();
  // Edges at other cells than simplices are twice the work. This goes by the nodes' own numbers,
  // since a tile's nodes may be scattered.
  Array<Index> work_at(node_count_);
  parallel_for(node_count_, options.builders, [&](std::size_t node) {
    const bool has_others = mixed && has_other_cells(upper_star[node], simplices);
    work_at[node] = Index(source.edges_at(Index(node)).size()) * (has_others ? 2 : 1);
  });
  std::vector<std::size_t> edges_before(tiles.size() + 1, 0);
  parallel_for(tiles.size(), options.builders, [&](std::size_t tile) {
    std::size_t edges = 0;
    for (Range at = tiles[tile]; at.begin < at.end; ++at.begin)
      edges += work_at[tiles.node_at(at.begin)];
    edges_before[tile + 1] = edges;
  });
  release(work_at);
  std::partial_sum(edges_before.begin(), edges_before.end(), edges_before.begin());

  // Equal numbers of edges are near enough to the final parts for the sake of first touch.
  const int parts = threads_for(mesh, options.threads);
  const auto cuts = balanced_cuts(edges_before, parts);
  stores_.resize(parts);
  run_parts(parts, options.builders, [&](int part) {
    with_dimension(dimension_, [&](auto dimension) {
      PartBuilder<dimension> builder(source, stores_[part],
                                     edges_before[cuts[part + 1]] - edges_before[cuts[part]]);
      for (std::size_t tile = cuts[part]; tile < cuts[part + 1]; ++tile)
        builder.add_tile(tiles[tile]);
    });
  });
  for (BlockStore& store : stores_) {
    append(blocks_, std::exchange(store.blocks, {}));
    window_doubles_ = std::max(window_doubles_, store.window_doubles);
  }
  if (!tiles.numbering_is_local()) curve_order_ = std::move(source.tiles).order();
  cut_into_parts(parts, options.builders);
  if (volume_form_ == VolumeForm::edge_shares) route_shares(options.builders);
  const std::size_t normals_bytes = topology.edge_count() * dimension_ * sizeof(double);
  streaming_ = outgrows_cache(normals_bytes + bytes_of(mesh.points) + bytes(),
                              last_level_cache_bytes(), parts);
}

int RingPlan::threads_for(const MeshView& mesh, int asked) {
  return int(
      std::clamp<std::size_t>(mesh.node_count() / nodes_per_chunk(mesh.dimension), 1, asked));
}

std::size_t RingPlan::bytes() const {
  std::size_t total =
      bytes_of(spans_, shared_nodes_, parked_of_shared_.first, parked_of_shared_.items, parked_);
  for (const Part& part : parts_) total += part.bytes + bytes_of(part.shares_before);
  return total + scratch_bytes();
}

double RingPlan::guess_bytes(const RingMeshSize& mesh, bool volumes) {
  const bool narrow_leads = 3 * mesh.widest_edge * mesh.dimension < NarrowWord::reach;
  const std::array<double, 3> per_edge{9, narrow_leads ? 18.0 : 26.0, 130};
  const double for_normals =
      per_edge.at(mesh.dimension - 2) * mesh.edges + 7 * mesh.other_cell_edges;
  if (!volumes) return for_normals;
  if (mesh.dimension == 2 && mesh.other_cell_edges == 0) return for_normals + 30 * mesh.nodes;
  return for_normals + 5 * mesh.edges + 10 * mesh.nodes + std::min(4 * mesh.edges, 1e8);
}

std::size_t RingPlan::scratch_bytes() const {
  std::size_t total = 0;
  for (const Part& part : parts_) total += bytes_of(part.stolen_shares);
  return total;
}

RingCounts RingPlan::counts() const {
  RingCounts total;
  for (const BlockStore& store : stores_) total += store.counts;
  for (const Part& part : parts_) total += part.replay.counts();
  return total;
}

double RingPlan::imbalance() const {
  std::size_t largest = 0, total = 0;
  for (const Part& part : parts_) {
    largest = std::max(largest, part.work);
    total += part.work;
  }
  return double(largest) * threads() / double(total);
}

}  // namespace edgemetrics
