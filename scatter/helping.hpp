#pragma once

#include "base/claims.hpp"

namespace edgemetrics {

/// Below this many rows in a part, looking for work costs more than waiting for the others.
inline constexpr std::size_t least_rows_to_help_with = 32768;

/// Each thread works through its own even share, and then takes from the ends of the others', so
/// that the team does not wait for its slowest core. It serves one loop at a time.
class Helping {
 public:
  explicit Helping(int parts) : claims_(parts) {}

  int parts() const { return int(claims_.size()); }

  /// For one part of a team, between two barriers. Each unit of `own` stands for `unit_rows` rows.
  void work_through(int part, Range own, std::size_t unit_rows, Callback<Range> work) const {
    if (parts() == 1 || own.size() * unit_rows < least_rows_to_help_with) return work(own);
    constexpr std::size_t fewest_rows = 1024;
    const std::size_t fewest = (fewest_rows + unit_rows - 1) / unit_rows;
    claims_[part].reset(own);
    for (std::size_t step = 0; step < parts_within_reach(claims_.size()); ++step) {
      Claims& claims = claims_[(std::size_t(part) + step) % claims_.size()];
      for (Range taken; (taken = claims.take(step == 0, fewest)).size() > 0;) work(taken);
    }
  }

  /// Starts a team for all of `count` rows.
  void for_ranges(std::size_t count, int threads, Callback<Range> work) const {
    run_parts(parts(), threads,
              [&](int part) { work_through(part, share(count, part, parts()), 1, work); });
  }

 private:
  mutable std::vector<Claims> claims_;
};

}  // namespace edgemetrics
