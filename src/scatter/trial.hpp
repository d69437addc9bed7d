#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace edgemetrics {

/// Finds the quickest of a few ways to run one kernel. They take turns, and each is judged by its
/// best time, since a first touch or a busy moment only ever makes a call slower.
class Trial {
 public:
  static constexpr std::size_t turns = 3;
  /// A way is given up once it is this far behind. One slow call may be another process's doing, so
  /// it must be slower still.
  static constexpr double hopeless_ratio = 3, hopeless_ratio_in_one_call = 10;
  static constexpr double hopeless_seconds = 0.002;

  explicit Trial(const std::vector<std::size_t>& ways) : first_way_(ways.front()) {
    for (const std::size_t way : ways) entrants_.push_back({way});
  }

  bool is_settled() const { return entrants_.size() == 1; }
  bool may_need(std::size_t way) const {
    return std::ranges::find(entrants_, way, &Entrant::way) != entrants_.end();
  }

  std::size_t next() const { return std::ranges::min_element(entrants_, {}, &Entrant::calls)->way; }

  /// Records what next() took.
  void note(double seconds) {
    if (is_settled()) return;
    Entrant& timed = *std::ranges::min_element(entrants_, {}, &Entrant::calls);
    timed.best_seconds = std::min(timed.best_seconds, seconds);
    ++timed.calls;
    const Entrant leader = *std::ranges::min_element(entrants_, {}, &Entrant::best_seconds);
    const bool is_over = std::ranges::min_element(entrants_, {}, &Entrant::calls)->calls == turns;
    std::erase_if(entrants_, [&](const Entrant& entrant) {
      // The very first call also pays for the first touch of the caller's arrays.
      const std::size_t unfair_calls = entrant.way == first_way_ ? 1 : 0;
      const bool has_shown = entrant.calls > unfair_calls;
      const double ratio =
          entrant.calls == unfair_calls + 1 ? hopeless_ratio_in_one_call : hopeless_ratio;
      const bool is_hopeless = has_shown && entrant.best_seconds > ratio * leader.best_seconds &&
                               entrant.best_seconds > hopeless_seconds + leader.best_seconds;
      return entrant.way != leader.way && (is_over || is_hopeless);
    });
  }

 private:
  struct Entrant {
    std::size_t way;
    std::size_t calls = 0;
    double best_seconds = HUGE_VAL;
  };

  std::vector<Entrant> entrants_;
  std::size_t first_way_;
};

}  // namespace edgemetrics
