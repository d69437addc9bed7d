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

  explicit Trial(std::vector<std::size_t> ways)
      : ways_(std::move(ways)), best_seconds_(ways_.size(), HUGE_VAL) {}

  bool is_settled() const { return ways_.size() == 1 || calls_ == turns * ways_.size(); }
  bool may_need(std::size_t way) const {
    return is_settled() ? way == next() : std::ranges::count(ways_, way) > 0;
  }

  std::size_t next() const {
    return ways_[is_settled() ? std::ranges::min_element(best_seconds_) - best_seconds_.begin()
                              : calls_ % ways_.size()];
  }

  /// What next() took.
  void note(double seconds) {
    if (is_settled()) return;
    double& best = best_seconds_[calls_++ % ways_.size()];
    best = std::min(best, seconds);
  }

 private:
  std::vector<std::size_t> ways_;
  std::vector<double> best_seconds_;
  std::size_t calls_ = 0;
};

}  // namespace edgemetrics
