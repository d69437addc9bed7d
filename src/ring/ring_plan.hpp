// The library's kernel: normals, volumes and swept volumes from a plan that is built once.
//
//   layout/   describes what the plan holds, which is blocks of edges. Start with layout/block.hpp
//   builder/  makes the blocks from the topology, in an order that does not depend on the threads
//   run/      computes the normals and volumes of a block, for each instruction set
//   swept/    computes its swept volumes
//
// Here, schedule.cpp deals the blocks out to threads, and volumes.cpp lets them add to the same
// nodes. No bit of a result depends on the threads or on their timing.
#pragma once

#include "base/work_stealing.hpp"
#include "mesh/topology.hpp"
#include "ring/builder/replay.hpp"
#include "ring/layout/call.hpp"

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

/// The size of a mesh that may not exist yet.
struct RingMeshSize {
  int dimension;
  double nodes, edges;
  double other_cell_edges;  // summed over the cells that are no simplices
  double widest_edge;       // the largest difference of an edge's node numbers
};

class RingPlan {
 public:
  RingPlan(const MeshView& mesh, const Topology& topology, const Adjacency& upper_star,
           const RingOptions& options);

  /// Allocates nothing and touches nothing outside the three arrays. `volumes` may be null. It
  /// starts a team of `team` threads, of any size, unless threads() is 1.
  void apply(const double* points, double* normals, double* volumes, int team) const;
  /// Does the same for the volume that each edge's dual face sweeps, in 2D and 3D.
  void compute_swept(const Motion& motion, int team) const;

  /// The number of threads that get work. A small mesh uses fewer than requested.
  int threads() const { return int(parts_.size()); }
  static int threads_for(const MeshView& mesh, int asked);
  std::size_t bytes() const;
  static double guess_bytes(const RingMeshSize& mesh, bool volumes);
  /// Bytes of scratch space for work stealing, included in bytes().
  std::size_t scratch_bytes() const;
  RingCounts counts() const;
  std::size_t barriers() const;
  /// The largest part's work over the mean, before any work is stolen.
  double imbalance() const;

  /// Where the mesh's numbering is scattered, returns the Hilbert order in which the plan visits
  /// the nodes. Otherwise it is empty.
  std::span<const Index> curve_order() const { return curve_order_; }

  /// Whether normals bypass the cache. By default, only when they would not stay in it.
  void set_streaming(bool streaming) { streaming_ = streaming; }
  /// Tests use this to treat every block that may be stolen as if it were.
  void set_always_stealing(bool always) { always_stealing_ = always; }

 private:
  /// One thread's run of blocks, and what others need to steal from it.
  struct Part {
    Range blocks;
    Replay replay;
    Range spare_spans;      // its last ones, which thieves may take
    std::size_t bytes = 0;  // that a call reads
    std::size_t work = 0;
    // The rest serves the volumes.
    std::vector<std::vector<std::uint8_t>> parked_flags;
    std::size_t first_parked = 0;
    double* next_parked = nullptr;  // during a call
    Array<double> stolen_shares;
    std::vector<Index> shares_before;  // for each spare span and one more

    /// Returns null if the plan has no volume shares.
    double* stolen_shares_of(std::size_t span) {
      return stolen_shares.empty() ? nullptr
                                   : stolen_shares.data() + shares_before[span - spare_spans.begin];
    }
  };

  void cut_into_parts(int count, int builders);
  void run(const RingCall& call, int team) const;
  void compute_blocks(const RingCall& call, int own) const;
  void add_stolen_shares(int number, double* volumes) const;
  Range blocks_of(Range spans) const { return {spans_[spans.begin], spans_[spans.end]}; }
  void route_shares(int builders);
  void gather_parked(const std::vector<std::vector<Index>>& parked_by_part, int builders);
  void add_parked_shares(int part, double* volumes) const;

  int dimension_;
  std::size_t node_count_;
  VolumeForm volume_form_;
  std::size_t window_doubles_ = 0;
  bool cold_in_groups_ = false;
  bool streaming_ = false;
  bool always_stealing_ = false;
  std::vector<BlockStore> stores_;
  std::vector<RingBlock> blocks_;
  Array<Index> spans_;       // the blocks at which a thread may start, and then their number
  Adjacency first_reached_;  // by block
  Array<Index> curve_order_;
  Array<Index> unused_nodes_;
  Array<Index> shared_nodes_;
  Adjacency parked_of_shared_;
  // A call that runs a team writes to these, and holds the flag meanwhile.
  mutable std::vector<Part> parts_;
  WorkStealing stealing_{0};
  mutable Array<double> parked_;
  mutable std::atomic_flag in_use_;
};

}  // namespace edgemetrics
