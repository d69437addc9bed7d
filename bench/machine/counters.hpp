// Counts a team's events with Linux's perf_event_open. libpfm4 knows the events by name.
#pragma once

#include <string>
#include <vector>

namespace edgemetrics {

/// Throws InvalidArgument unless this machine has each event and lets us count it on a team of this
/// size.
void require_countable(const std::vector<std::string>& events, int threads);

/// Each thread of a team counts its own events, while this exists.
class TeamCounters {
 public:
  TeamCounters(const std::vector<std::string>& events, int threads);
  TeamCounters(const TeamCounters&) = delete;
  TeamCounters& operator=(const TeamCounters&) = delete;
  ~TeamCounters();

  void start();
  /// Returns each event's count since start(), summed over the threads. If events had to take turns
  /// on the hardware, the count is scaled to the whole time. It is NaN if one got no turn.
  std::vector<double> stop() const;

 private:
  struct Reading {
    double count = 0, enabled_time = 0, counted_time = 0;
  };

  std::vector<Reading> read_all() const;
  void close_all();

  std::size_t event_count_;
  int threads_;
  std::vector<int> files_;  // for each thread and event
  std::vector<Reading> start_;
};

}  // namespace edgemetrics
