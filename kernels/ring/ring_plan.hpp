// The plan behind normals/ring/owner and metrics/fused/owner.
//
// Formula. An edge's normal is a sum of terms, each the wedge of D - 1 differences of nodes around
// the edge (link_terms.hpp). Every edge has a lead of fixed size, which is the whole answer for an
// interior edge in 2D and a closed ring of up to 6 nodes in 3D. In 4D it holds two terms. Longer
// rings, open rings and touching fans add further terms, which a block takes kind by kind. So no
// loop branches on the kind of ring.
//
// An edge at quadrilaterals has a lead of four nodes. In 3D, other cells put too many nodes around
// an edge for a lead to pay. So each computes all its dual faces in closed form, and adds them to a
// window of rows that stays in the cache (window.hpp). Nodes are cut into compact tiles
// (tiles.hpp). A cell is evaluated for each tile that owns one of its edges, so tiles share
// nothing.
//
// Layout. Edges are cut into blocks (ring_blocks.hpp), in the same way at any thread count. A
// block's normals are built in a staging buffer in the L1 cache and leave it once, while the next
// block is computed. Edges are taken in runs of the node numbering where that is local, and
// along a Hilbert curve where it is not; a block then lists each edge's place in the output. Nodes
// are read where they are, through offsets of 32 bits, or of 21 where a block's leads lie close
// together (leads.hpp); copying them to a table per block, for 16-bit indices, costs more
// instructions than the bytes are worth. Those that the next block will miss are prefetched.
//
// Scheduling. Each thread has a part: a run of blocks with an even share of the work, taken as the
// plan's bytes with all offsets at 32 bits, since those follow the nodes that it must load. It
// takes them from the front, and then helps others from the back of theirs (schedule.cpp). A part
// that starts inside a tile first rebuilds the window (replay.hpp).
//
// Volumes. An edge's share is taken while its normal is in the L1 cache. A block adds each share to
// the edge's far end, and each owner's shares once; the first block to reach a node clears it. The
// first part that reaches a node adds directly; later parts park their shares, which are added
// afterwards. A helper only computes shares, and leaves them for the part to add. So every node
// gets its shares in the order of the blocks, and no bit depends on the threads or their timing.
//
// A mesh of triangles needs no shares: a node's volume is a third of the area within its ring of
// neighbours, which is gathered like the ring of an edge in 3D.
#pragma once

#include "base/helping.hpp"
#include "kernels/ring/swept_kernel.hpp"
#include "mesh/topology.hpp"

namespace edgemetrics {

struct RingOptions {
  int threads = 1;   // that will run the plan
  int builders = 1;  // that build it
  bool volumes = true;
  const EdgePlacement* placement = nullptr;
};

/// Whether a call that moves this much would push its own results out of the last-level cache. A
/// virtual machine may report the cache of its whole host, of which a core reaches one slice.
constexpr bool outgrows_cache(std::size_t bytes, std::size_t reported_cache, int threads) {
  constexpr std::size_t most_per_thread = std::size_t{32} << 20;
  return bytes > std::min(reported_cache, most_per_thread * std::size_t(threads)) / 2;
}

class RingPlan {
 public:
  RingPlan(const MeshView& mesh, const Topology& topology, const Adjacency& upper_star,
           const RingOptions& options);

  /// Allocates nothing and touches nothing outside the three arrays. `volumes` may be null. It
  /// starts a team of `team` threads, of any size, unless threads() is 1.
  void apply(const double* points, double* normals, double* volumes, int team) const;
  /// The same for the volume that each edge's dual face sweeps, in 2D and 3D.
  void sweep(const Motion& motion, int team) const;

  /// That have work of their own: fewer than asked for when the mesh is too small to repay them.
  int threads() const { return int(parts_.size()); }
  static int threads_for(const MeshView& mesh, int asked);
  std::size_t bytes() const;
  /// Of those: the room for shares that helpers leave.
  std::size_t helpers_bytes() const;
  RingCounts counts() const;
  std::size_t barriers() const;
  /// The largest part's work over the mean, before any help.
  double imbalance() const;

  /// Whether normals bypass the cache. By default, only when they would not stay in it.
  void set_streaming(bool streaming) { streaming_ = streaming; }
  /// For tests: every block that may be left to a helper is.
  void set_always_helping(bool always) { always_helping_ = always; }

 private:
  void cut_into_parts(int count, int builders);
  void run(const RingCall& call, int team) const;
  void compute_blocks(const RingCall& call, int own) const;
  void add_helpers_shares(int number, double* volumes) const;
  Range blocks_of(Range spans) const { return {spans_[spans.begin], spans_[spans.end]}; }
  void route_shares(int builders);
  void gather_parked(const std::vector<std::vector<Index>>& parked_by_part, int builders);
  void add_parked_shares(int part, double* volumes) const;

  int dimension_;
  std::size_t node_count_;
  VolumeForm volume_form_;
  std::size_t window_doubles_ = 0;
  bool fresh_in_groups_ = false;
  bool streaming_ = false;
  bool always_helping_ = false;
  std::vector<BlockStore> stores_;
  std::vector<RingBlock> blocks_;
  Array<Index> spans_;       // the blocks at which a thread may start, and then their number
  Adjacency first_reached_;  // by block
  Array<Index> unused_nodes_;
  Array<Index> shared_nodes_;
  Adjacency parked_of_shared_;
  // A call that runs a team writes to these, and holds the flag meanwhile.
  mutable std::vector<RingPart> parts_;
  Helping team_{0};
  mutable Array<double> parked_;
  mutable std::atomic_flag in_use_;
};

}  // namespace edgemetrics
