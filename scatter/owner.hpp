#pragma once

#include <array>
#include <atomic>

#include "scatter/strategy_plan.hpp"

namespace edgemetrics {

/// Each thread owns a range of targets and gathers into it from every item that reaches it. An item
/// on the border between threads is evaluated by each, so nothing is shared. Every target receives
/// its values in item order, which gives the same bits at any thread count.
///
/// A thread that has finished takes over the end of another's targets, from the item that the other
/// has got to. That makes a new border, but only when a core has fallen behind.
class Owner final : public StrategyPlan {
 public:
  Owner(const Connectivity& table, Team team);

  void run(const Job& job, int threads) const override;
  ScatterFacts facts() const override;

 private:
  /// A part's targets change hands in this many pieces.
  static constexpr std::uint32_t pieces = 32;

  /// Some of a part's items, in order. Targets change hands between two legs.
  struct Leg {
    std::vector<Range> items;
    std::uint64_t pieces_reached = 0;  // a bit each
  };

  struct alignas(8) Progress {
    std::uint32_t legs_begun = 0;
    std::uint32_t pieces_kept = 0;
  };

  using Visit = Callback<std::span<const Range>, Range>;

  struct alignas(64) Part {
    mutable std::atomic<Progress> progress{Progress{0, 0}};
    std::array<std::size_t, pieces + 1> first_target{};
    std::vector<Leg> legs;

    void work(Visit visit) const;
    /// Returns whether there was something to take over.
    bool accept_help(Visit visit) const;
    void visit_leg(const Leg& leg, Range owned_pieces, Visit visit) const;
  };

  class LegBuilder;

  Connectivity table_;
  std::vector<Part> parts_;
};

}  // namespace edgemetrics
