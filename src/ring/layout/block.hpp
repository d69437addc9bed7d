// A block: what the kernels read to compute up to 512 edges. build/ writes it; run/ and swept/ read
// it.
//
// An edge's normal is a sum of wedges (cross products) of differences of the nodes around the edge.
// Nearly all of that sum is in the edge's *lead*, a list of nodes of fixed length, so the main loop
// has no branch. Whatever a lead cannot hold goes into *terms*, each of which names its lead. For
// three edges among tetrahedra, with rings of 4, 6 and 8 nodes:
//
//                 edge 0        edge 1        edge 2
//   leads       | a b c d d d | e f g h i j | k l m n o p | padding to a pack of 8 leads
//   terms                                   | lead 2: q k r p |
//                     |             |             |
//                     v             v             v
//   stage       | x y z       | x y z       | x y z       |   in the L1 cache
//                     |                           |
//                     v                           v
//   normals from first_edge on, or at `places`    shares of the volumes, to `targets`
//
// Other cells take other routes to the stage:
//   quadrilaterals               a lead of four nodes; MixedLeads if the block has triangles too
//   pyramids, prisms, hexahedra  cell by cell, through the rows of a window (window.hpp)
//
// A node is stored as its offset in the coordinates: its number times D. In 3D a lead or a cell
// reads four doubles at each node, so none of them may list the mesh's last node; terms read
// exactly three. invariants.hpp checks all such rules.
#pragma once

#include "ring/layout/counts.hpp"
#include "ring/layout/leads.hpp"
#include "ring/layout/window.hpp"

namespace edgemetrics {

inline constexpr std::size_t block_max_edges = 512;
inline constexpr std::size_t block_max_starts = 256;
inline constexpr int quad_lead_nodes = 4;

template <int D>
struct RingShape {
  static constexpr int lead_nodes = D == 2 ? 2 : D == 3 ? 6 : 12;
  static constexpr int term_nodes = 2 * (D - 1);
  static constexpr int point_width = D == 2 ? 2 : 4;  // in registers
  /// A node at which more edges start is listed as a start several times.
  static constexpr int edges_per_start = D == 2 ? 4 : 8;
};

template <int D>
struct RingTerm {
  std::uint16_t lead;
  std::uint16_t halved;  // 1 for either half of a term through the edge's midpoint; never in 3D
  std::array<Index, RingShape<D>::term_nodes> nodes;
};

/// The caller's own edge list.
struct EdgePlacement {
  static constexpr Index reversed = Index{1} << 31;
  Array<Index> places;  // for each edge of the topology, its place in that list, and `reversed`
};

/// An edge adds the same share of volume to both its ends. Edges that start at one node follow each
/// other, so the shares for that *start* are summed first, and added once.
struct ShareTargets {
  std::span<const Index> starts;
  const Index* far_ends = nullptr;  // per edge, padded to whole packs
  /// For each pair of edges this says where their starts stand side by side, in a table that holds
  /// each start's point twice.
  const std::uint16_t* start_pairs = nullptr;
  const std::uint8_t* edges_of_start = nullptr;  // how many each has, padded alike
  std::span<const Index> first_reached;          // nodes that no earlier block adds to
  const std::uint8_t* parked = nullptr;          // see volumes.cpp
  bool starts_run_on = false;                    // they are consecutive nodes
  bool at_last_node = false;                     // if so, points must be read exactly
};

/// A mesh of triangles needs no shares: a node's volume is a third of the area within its ring of
/// neighbours, which has a lead and terms like the ring of an edge in 3D. Shares take 1.65 times as
/// long on square:1200.
struct NodeRings {
  Leads leads;
  std::span<const RingTerm<3>> terms;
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

struct RingBlock {
  Leads leads;
  std::span<const std::byte> term_bytes;
  /// In 3D each open ring has a triangle that closes it. As two ordinary terms each, they take 5%
  /// longer on cube:80.
  std::span<const RingTerm<3>> closings;
  const Index* places = nullptr;       // per edge; null if they run on from first_edge
  std::span<const Index> cold_nodes;   // that recent blocks did not read, to be prefetched
  const WindowWork* window = nullptr;  // null if its edges have only simplices
  const MixedLeads* mixed = nullptr;
  ShareTargets targets;
  NodeRings node_rings;
  std::uint32_t bytes = 0;  // of all its tables
  Index first_edge = 0;
  std::uint16_t edge_count = 0;
  bool has_quad_leads = false;    // in place of those of triangles
  bool needs_last_block = false;  // which has left sums in the window
  bool clears_window = false;     // of sums that earlier blocks have abandoned there

  template <int D>
  std::span<const RingTerm<D>> terms() const {
    return {reinterpret_cast<const RingTerm<D>*>(term_bytes.data()),
            term_bytes.size() / sizeof(RingTerm<D>)};
  }

  /// A block has one share per edge, and from this slot on their sum per start.
  std::size_t first_start_share() const { return in_packs(edge_count); }
  std::size_t share_slots() const { return first_start_share() + in_packs(targets.starts.size()); }
};

static_assert(block_max_edges % leads_per_pack == 0 && block_max_edges <= UINT16_MAX);
static_assert(2 * block_max_starts * RingShape<3>::point_width <= UINT16_MAX);

/// The blocks that one thread built, in memory that it touched first. Prefetching fetches whatever
/// lies between the tables that are read, so each use has an arena of its own.
struct BlockStore {
  Arena for_normals, for_volumes, for_prefetch;
  std::vector<RingBlock> blocks;
  std::size_t window_doubles = 0;  // that they use
  RingCounts counts;

  std::size_t bytes() const {
    return for_normals.used() + for_volumes.used() + for_prefetch.used();
  }
};

}  // namespace edgemetrics
