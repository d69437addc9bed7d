// The plan behind normals/ring/owner and metrics/fused/owner.
//
// Formula. An edge's normal is a sum of terms, each the wedge of D - 1 differences of nodes around
// the edge (link_terms.hpp). Every edge has a lead of fixed size, which is the whole answer for an
// interior edge in 2D and a closed ring of up to 6 nodes in 3D. In 4D it holds two terms. Longer
// rings, open rings and touching fans add further terms. So no loop branches on the kind of ring.
//
// Other cells add terms of their own kinds (term_kinds.hpp), and an edge without simplices has no
// lead. A block with such terms sums them kind by kind, and its leads, in a table of aligned rows.
//
// Layout. Each thread has a run of edges, cut into blocks. A block's normals are built in a staging
// buffer in the L1 cache and leave it once, while the next block is computed. Edges are taken in
// the order of the node numbering where that is local, and along a Hilbert curve where it is not;
// a block then lists each edge's place in the output. Nodes are read where they are: copying them
// to a table per block, for 16-bit indices, costs more instructions than the bytes are worth.
//
// Volumes. While a block is staged, each edge adds its share to both ends. The first thread that
// reaches a node does so directly; later threads park their shares, which are added afterwards in
// the same order. So no bit of the result depends on the thread count.
#pragma once

#include <atomic>
#include <span>

#include "kernels/ring/term_kinds.hpp"
#include "mesh/topology.hpp"

namespace edgemetrics {

template <int D>
struct RingShape {
  static constexpr int lead_nodes = D == 2 ? 2 : D == 3 ? 6 : 12;
  static constexpr int term_nodes = 2 * (D - 1);
};

inline constexpr std::size_t block_max_edges = 512;
inline constexpr std::size_t edges_per_batch = 8;

template <int D>
struct RingTerm {
  std::uint16_t edge;    // its lead, within the block
  std::uint16_t halved;  // 1 for the two halves of a term through the edge's midpoint
  std::array<Index, RingShape<D>::term_nodes> nodes;
};

/// A block's terms of one kind. Each is its row in the block times two, plus one if it is negated,
/// and then its nodes. Their number is even: a term for the spare row, block_max_edges, fills up.
struct ShapeRun {
  TermKind kind;
  bool at_last_node;  // which a load of four doubles would overrun
  std::span<const Index> words;
};

/// In leads and terms a node is stored as its offset in the coordinates: its number times D.
struct RingBlock {
  std::span<const Index> leads;          // padded to whole batches
  std::span<const std::byte> terms;      // of RingTerm<D>
  std::span<const Index> places;         // per edge; empty if they run on from first_edge
  std::span<const Index> fresh_nodes;    // that recent blocks did not touch, to be prefetched
  std::span<const Index> ends;           // volumes only: two per edge
  std::span<const std::uint8_t> parked;  // per end, 1 to park its share; empty if none is
  std::span<const ShapeRun> shape_runs;
  std::span<const Index> lead_rows;  // with shape runs: the edge that each lead belongs to
  Index first_edge = 0;
  std::uint16_t edge_count = 0;
  std::uint16_t lead_count = 0;
  bool ends_at_last_node = false;  // which a load of four doubles would overrun in 3D
};

/// One thread's blocks, in memory that the thread touched first.
struct RingPart {
  std::vector<Array<std::byte>> slabs;
  std::vector<RingBlock> blocks;
  std::vector<std::vector<ShapeRun>> shape_runs;
  std::vector<std::vector<std::uint8_t>> parked_flags;
  std::size_t first_parked = 0;
  std::size_t bytes = 0;  // that a call reads
  RingCounts counts;
};

/// The caller's own edge list.
struct EdgePlacement {
  static constexpr Index reversed = Index{1} << 31;
  std::span<const Index> edges;
  Array<Index> places;  // for each edge of the topology, its place in that list, and `reversed`
};

struct RingOptions {
  int threads = 1;   // that will run the plan
  int builders = 1;  // that build it
  bool volumes = true;
  const EdgePlacement* placement = nullptr;
  bool whole_rings = true;  // false gives other cells a term each, which is slower
};

/// With volumes, the plan borrows the edge list: the placement's if there is one, else the
/// topology's.
class RingPlan {
 public:
  RingPlan(const MeshView& mesh, const Topology& topology, const Adjacency& upper_star,
           const RingOptions& options);

  /// Allocates nothing and touches nothing outside the three arrays. `volumes` may be null. It
  /// starts a team of `team` threads, of any size, unless threads() is 1.
  void apply(const double* points, double* normals, double* volumes, int team) const;

  /// That have work of their own: fewer than asked for when the mesh is too small to repay them.
  int threads() const { return int(parts_.size()); }
  static int threads_for(const MeshView& mesh, int asked);
  /// The borrowed edge list included.
  std::size_t bytes() const;
  RingCounts counts() const;
  /// The largest thread's plan memory over the mean: plan bytes are proportional to work.
  double imbalance() const;

  /// Whether normals bypass the cache. By default, only when they would not stay in it.
  void set_streaming(bool streaming) { streaming_ = streaming; }

 private:
  void park_shared_nodes(int builders);
  void add_parked_shares(int part, double* volumes) const;

  int dimension_;
  std::size_t node_count_;
  bool streaming_ = false;
  std::vector<RingPart> parts_;
  Array<Index> shared_nodes_;
  Adjacency parked_of_shared_;
  mutable Array<double> parked_;
  mutable std::atomic_flag parked_in_use_;
};

}  // namespace edgemetrics
