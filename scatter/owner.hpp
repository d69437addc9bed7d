#pragma once

#include <array>

#include "base/helping.hpp"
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

  using Visit = Callback<std::span<const Range>, Range>;

  /// Its claims are the number of legs begun and the number of pieces kept.
  struct Part {
    std::array<std::size_t, pieces + 1> first_target{};
    std::vector<Leg> legs;

    /// Each returns whether there was something to do.
    bool run_next_leg(Claims& claims, Visit visit) const;
    bool accept_help(Claims& claims, Visit visit) const;
    void visit_leg(const Leg& leg, Range owned_pieces, Visit visit) const;
  };

  class LegBuilder;

  Connectivity table_;
  std::vector<Part> parts_;
  Helping helping_;
};

}  // namespace edgemetrics
