// The plan behind normals/ring/owner and metrics/fused/owner.
//
// Formula. An edge's normal is a sum of terms, each the wedge of D - 1 differences of nodes around
// the edge (link_terms.hpp). Every edge has a lead of fixed size, which is the whole answer for an
// interior edge in 2D and a closed ring of up to 6 nodes in 3D. Longer rings, open rings, touching
// fans and all of 4D add further terms. So no loop branches on the kind of ring.
//
// Layout. Edges are cut into blocks that fit the L1 cache. A block copies the nodes it needs to a
// local table and names them with 16 bits. Its normals are built in a staging buffer and leave it
// once, while the next block is computed. Blocks follow the node numbering where that is local and
// a Hilbert curve where it is not; they then list each edge's place in the output.
//
// Volumes. A block sums its edges' shares by node and adds each sum to the output. For a node that
// several threads reach, the sums are parked and added afterwards, in block order. Blocks do not
// depend on the thread count, so neither does any bit of the result.
#pragma once

#include <atomic>
#include <span>

#include "mesh/topology.hpp"

namespace edgemetrics {

/// A node's offset, in doubles, in its block's local table.
using LocalNode = std::uint16_t;

template <int D>
struct RingShape {
  static constexpr int lead_nodes = D == 2 ? 2 : D == 3 ? 6 : 0;
  static constexpr int term_nodes = 2 * (D - 1);
  static constexpr int stride = D == 2 ? 2 : 4;  // doubles per node in the local table
};

inline constexpr std::size_t block_max_edges = 512;
inline constexpr std::size_t block_max_nodes = 1024;
inline constexpr std::size_t nodes_per_group = 8;
inline constexpr std::size_t edges_per_batch = 8;

template <int D, class Node>
struct RingTerm {
  std::uint16_t edge;    // within the block
  std::uint16_t halved;  // 1 for the two halves of a term through the edge's midpoint
  std::array<Node, RingShape<D>::term_nodes> nodes;
};

struct NodeSum {
  Index node;
  std::uint16_t local;   // row of the local table
  std::uint16_t parked;  // 1 if another thread reaches the node too
};

/// Views of one stretch of plan memory, in the order in which the kernel reads them.
struct RingBlock {
  std::span<const std::byte> bytes;      // all of the below
  std::span<const Index> groups;         // first of nodes_per_group consecutive nodes
  std::span<const Index> singles;        // the other nodes; they follow in the local table
  std::span<const Index> places;         // per edge; empty if they run on from first_edge
  std::span<const LocalNode> leads;      // padded to whole batches
  std::span<const std::byte> terms;      // RingTerm<D, LocalNode>
  std::span<const std::byte> far_terms;  // RingTerm<D, Index>: rings too long for the local table
  std::span<const LocalNode> ends;       // volumes only: two per edge
  std::span<NodeSum> sums;               // volumes only
  Index first_edge = 0;
  Index edge_count = 0;
};

/// One thread's blocks, in memory that the thread touched first.
struct RingPart {
  std::vector<Array<std::byte>> slabs;
  std::vector<RingBlock> blocks;
  std::size_t first_parked = 0;
  std::size_t term_count = 0;
};

/// The caller's own edge list: for each edge of the topology, its place and whether it is reversed.
struct EdgePlacement {
  static constexpr Index reversed = Index{1} << 31;
  Array<Index> places;  // empty for the topology's own order
};

struct RingOptions {
  int threads = 1;   // that will run the plan
  int builders = 1;  // that build it
  bool volumes = true;
  const EdgePlacement* placement = nullptr;
};

class RingPlan {
 public:
  RingPlan(const MeshView& mesh, const Topology& topology, const Adjacency& upper_star,
           const RingOptions& options);

  /// Allocates nothing and touches nothing outside the three arrays. `volumes` may be null.
  void apply(const double* points, double* normals, double* volumes) const;

  /// Fewer than asked for when the mesh is too small to repay starting them.
  int threads() const { return int(parts_.size()); }
  std::size_t bytes() const;
  std::size_t term_count() const;
  /// The largest thread's plan memory over the mean: plan bytes are proportional to work.
  double imbalance() const;

  /// Whether normals bypass the cache. By default, only when they would not stay in it.
  void set_streaming(bool streaming) { streaming_ = streaming; }

 private:
  void park_shared_nodes(int builders);
  void add_parked_sums(int part, double* volumes) const;

  int dimension_;
  std::size_t node_count_;
  bool streaming_;
  std::vector<RingPart> parts_;
  Array<Index> shared_nodes_;
  Adjacency parked_of_shared_;
  mutable Array<double> parked_;
  mutable std::atomic_flag parked_in_use_;
};

}  // namespace edgemetrics
