#include "bench/machine/counters.hpp"

#include <fmt/format.h>
#include <linux/perf_event.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <cmath>
#include <system_error>

#include "base/parallel.hpp"
#include "bench/machine/event_names.hpp"
#include "edgemetrics/errors.hpp"
#include "mesh_io/names.hpp"

namespace edgemetrics {
namespace {

std::string cause_of(int error) {
  if (error == EACCES || error == EPERM)
    return "this user may not count it; see /proc/sys/kernel/perf_event_paranoid";
  if (error == ENOENT || error == EOPNOTSUPP || error == ENODEV)
    return "this machine lacks it, as most virtual machines lack the hardware's events";
  return std::generic_category().message(error);
}

}  // namespace

void require_countable(const std::vector<std::string>& events, int threads) {
  if (events.empty()) return;
  // Each event of each thread is an open file.
  rlimit files{};
  getrlimit(RLIMIT_NOFILE, &files);
  files.rlim_cur = files.rlim_max;
  setrlimit(RLIMIT_NOFILE, &files);
  const TeamCounters trial(events, threads);
}

TeamCounters::TeamCounters(const std::vector<std::string>& events, int threads)
    : event_count_(events.size()), threads_(threads), files_(events.size() * threads, -1) {
  std::vector<perf_event_attr> kinds(events.size());
  for (std::size_t i = 0; i < events.size(); ++i) {
    perf_event_attr& kind = kinds[i];
    encode_event(events[i], &kind, sizeof kind);
    kind.disabled = 0;
    kind.read_format = PERF_FORMAT_TOTAL_TIME_ENABLED | PERF_FORMAT_TOTAL_TIME_RUNNING;
    // These happen only in the kernel, and would count 0 outside it.
    if (kind.type == PERF_TYPE_SOFTWARE && (kind.config == PERF_COUNT_SW_CONTEXT_SWITCHES ||
                                            kind.config == PERF_COUNT_SW_CPU_MIGRATIONS))
      kind.exclude_kernel = 0;
  }
  try {
    run_parts(threads, threads, [&](int member) {
      for (std::size_t i = 0; i < events.size(); ++i) {
        constexpr long this_thread = 0, any_cpu = -1, no_group = -1;
        const long file = syscall(SYS_perf_event_open, &kinds[i], this_thread, any_cpu, no_group,
                                  PERF_FLAG_FD_CLOEXEC);
        if (const int error = errno; file < 0) {
          throw InvalidArgument(fmt::format("cannot count the event '{}': {}", printable(events[i]),
                                            cause_of(error)));
        }
        files_[member * event_count_ + i] = int(file);
      }
    });
  } catch (...) {
    close_all();
    throw;
  }
}

TeamCounters::~TeamCounters() { close_all(); }

void TeamCounters::close_all() {
  for (const int file : files_) {
    if (file >= 0) close(file);
  }
}

/// Each thread reads its own, which takes no interrupt and no longer in a large team.
std::vector<TeamCounters::Reading> TeamCounters::read_all() const {
  std::vector<Reading> readings(files_.size());
  run_parts(threads_, threads_, [&](int member) {
    for (std::size_t i = member * event_count_; i < (member + 1) * event_count_; ++i) {
      std::array<std::uint64_t, 3> words{};
      if (read(files_[i], words.data(), sizeof words) != sizeof words)
        throw Error("a counter could not be read");
      readings[i] = {double(words[0]), double(words[1]), double(words[2])};
    }
  });
  return readings;
}

void TeamCounters::start() { start_ = read_all(); }

std::vector<double> TeamCounters::stop() const {
  const std::vector<Reading> end = read_all();
  std::vector<double> counts(event_count_, 0.0);
  for (std::size_t i = 0; i < end.size(); ++i) {
    const double enabled = end[i].enabled_time - start_[i].enabled_time;
    const double counted = end[i].counted_time - start_[i].counted_time;
    const double scale = counted == enabled ? 1 : counted > 0 ? enabled / counted : NAN;
    counts[i % event_count_] += (end[i].count - start_[i].count) * scale;
  }
  return counts;
}

}  // namespace edgemetrics
