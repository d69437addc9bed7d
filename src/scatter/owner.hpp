// Owner computes, also called local write (Han and Tseng, 2000) or, in work on FUN3D, owner-only
// writes with edge replication (Mudigere et al., 2015).
//
// Each thread owns a range of targets, and evaluates every item that reaches it. An item on the
// border between two threads is evaluated by both, so no target is shared. Every target receives
// its values in the order of the items, which gives the same bits at any thread count.
//
// A thread that has finished steals the end of another's targets, from the item that the other has
// got to. That makes a new border, but only when a core has fallen behind.
#pragma once

#include <array>

#include "base/work_stealing.hpp"
#include "scatter/strategy_plan.hpp"

namespace edgemetrics {

class Owner final : public StrategyPlan {
 public:
  Owner(const Connectivity& table, Team team);

  void run(const Job& job, int threads) const override { visit_items(job, threads); }
  void visit_items(const ItemJob& job, int threads) const;
  ScatterFacts facts() const override;

 private:
  /// A part's targets change hands in this many pieces.
  static constexpr std::uint32_t pieces = 32;

  /// Some of a part's items, in order. Targets change hands between two chunks.
  struct Chunk {
    std::vector<Range> items;
    std::uint64_t pieces_reached = 0;  // a bit each
  };

  using Visit = Callback<std::span<const Range>, Range>;

  /// A part's claims are the number of chunks begun and the number of pieces kept.
  struct Part {
    std::array<std::size_t, pieces + 1> first_target{};
    std::vector<Chunk> chunks;

    /// Each returns whether there was something to do.
    bool run_next_chunk(Claims& claims, Visit visit) const;
    bool steal_last_pieces(Claims& claims, Visit visit) const;
    void visit_chunk(const Chunk& chunk, Range owned_pieces, Visit visit) const;
  };

  class ChunkBuilder;

  Connectivity table_;
  std::vector<Part> parts_;
  WorkStealing stealing_;
};

}  // namespace edgemetrics
