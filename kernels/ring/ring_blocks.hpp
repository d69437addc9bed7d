// What the ring kernel reads: blocks of edges, with their leads and terms. See ring_plan.hpp.
#pragma once

#include <cstdint>
#include <span>

#include "kernels/ring/leads.hpp"
#include "kernels/ring/ring_counts.hpp"
#include "kernels/ring/window.hpp"

namespace edgemetrics {

inline constexpr std::size_t block_max_edges = 512;
inline constexpr std::size_t block_max_owners = 256;

template <int D>
struct RingShape {
  static constexpr int lead_nodes = D == 2 ? 2 : D == 3 ? 6 : 12;
  static constexpr int term_nodes = 2 * (D - 1);
  static constexpr int point_width = D == 2 ? 2 : 4;
  /// A node with more edges is an owner several times.
  static constexpr int owner_edges = D == 2 ? 4 : 8;
};

template <int D>
struct RingTerm {
  std::uint16_t edge;    // its lead, within the block
  std::uint16_t halved;  // 1 for the two halves of a term through the edge's midpoint
  std::array<Index, RingShape<D>::term_nodes> nodes;
};

/// The caller's own edge list.
struct EdgePlacement {
  static constexpr Index reversed = Index{1} << 31;
  Array<Index> places;  // for each edge of the topology, its place in that list, and `reversed`
};

/// Where the volume shares of a block's edges go. An edge's owner is the node that it starts at.
struct ShareTargets {
  const Index* far_ends = nullptr;  // per edge, padded to whole batches
  /// Per pair of edges: where its two owners stand side by side, in a table that holds each owner's
  /// point twice.
  const std::uint16_t* owners = nullptr;
  std::span<const Index> owner_nodes;
  const std::uint8_t* owner_edges = nullptr;  // how many each has, padded alike
  std::span<const Index> first_reached;       // nodes that no earlier block adds to
  const std::uint8_t* parked = nullptr;       // 1 to park a share, in the order of adding; or null
  std::uint32_t bytes = 0;
  std::uint8_t longest_run = 0;  // of one owner's edges
  bool owners_run_on = false;
  bool at_last_node = false;  // which a load of four doubles would overrun in 3D
};

/// In a mesh of triangles, the rings of neighbours that give a block's nodes their volumes.
struct NodeRings {
  Leads leads;
  std::span<const Index> terms;  // each is its lead and four nodes
  const Index* nodes = nullptr;  // null if they run on from first_node
  Index first_node = 0;
};

/// In 2D, what a block has beside its triangles' leads if it has quadrilaterals too.
struct MixedLeads {
  Leads of_quads;
  // The edge of each lead.
  const std::uint16_t* triangle_edges;
  const std::uint16_t* quad_edges;
};

enum class VolumeForm { none, edge_shares, node_rings };

/// In leads and terms a node is stored as its offset in the coordinates: its number times D.
struct RingBlock {
  Leads leads;
  /// In 3D, terms that are taken in pairs: each is its lead and four nodes. A term for the spare
  /// row fills up.
  std::span<const Index> quads;
  std::span<const Index> closings;
  std::span<const std::byte> terms;    // of RingTerm<D>: the rest, one by one
  const Index* places = nullptr;       // per edge; null if they run on from first_edge
  std::span<const Index> fresh_nodes;  // that recent blocks did not touch, to be prefetched
  const WindowWork* window = nullptr;  // in 3D; null if its edges have only simplices
  const MixedLeads* mixed = nullptr;
  ShareTargets targets;
  NodeRings node_rings;
  std::uint32_t bytes = 0;  // without the targets
  Index first_edge = 0;
  std::uint16_t edge_count = 0;
  bool has_quad_leads = false;    // in place of those of triangles
  bool needs_last_block = false;  // which has left rows in the window

  template <int D>
  std::span<const RingTerm<D>> single_terms() const {
    return {reinterpret_cast<const RingTerm<D>*>(terms.data()), terms.size() / sizeof(RingTerm<D>)};
  }

  /// Its shares are one per edge, and from here on their sum per owner.
  std::size_t first_owner_share() const { return in_batches(edge_count); }
  std::size_t share_slots() const {
    return first_owner_share() + in_batches(targets.owner_nodes.size());
  }
};

inline constexpr std::size_t paired_term_words = 5;
inline constexpr int quad_lead_nodes = 4;

inline bool are_consecutive(std::span<const Index> numbers) {
  bool consecutive = true;
  for (std::size_t i = 0; i < numbers.size(); ++i) consecutive &= numbers[i] == numbers[0] + i;
  return consecutive;
}

/// The blocks that one thread built, in memory that it touched first.
struct BlockStore {
  Slabs for_normals;
  Slabs for_volumes;
  Slabs for_prefetch;
  std::vector<RingBlock> blocks;
  std::size_t window_doubles = 0;  // that they use
  RingCounts counts;
};

}  // namespace edgemetrics
