#include "base/team.hpp"

#include <omp.h>
#include <pthread.h>

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <fstream>
#include <mutex>
#include <sstream>

#include "base/runtimes.hpp"
#include "base/simulated_team.hpp"

#if __has_include(<sys/single_threaded.h>)
#include <sys/single_threaded.h>
#endif

namespace edgemetrics {
namespace {

bool has_had_threads() {
#if __has_include(<sys/single_threaded.h>)
  return __libc_single_threaded == 0;  // a forked child inherits this
#else
  return true;
#endif
}

/// Linux marks a process from its fork until it runs another program.
bool is_forked_child() {
  constexpr unsigned forked_without_exec = 0x40;
  std::string status;
  std::getline(std::ifstream("/proc/self/stat"), status, '\0');
  std::istringstream after_name(status.substr(status.rfind(')') + 1));
  std::string flags;
  for (int field = 0; field < 7; ++field) after_name >> flags;
  return (std::strtoul(flags.c_str(), nullptr, 10) & forked_without_exec) != 0;
}

// The team that a child loses may be another library's, and the fork may come before this code is
// loaded, as under Python, or after.
std::atomic<bool> threads_were_lost =
    has_had_threads() && runtime_was_loaded_earlier() && is_forked_child();
[[maybe_unused]] const int fork_watch =
    pthread_atfork(nullptr, nullptr, [] { threads_were_lost = has_had_threads(); });

/// The threads that the runtime keeps for a caller between its parallel regions. libgomp ends
/// those that a smaller team does not need, the last ones first.
struct KeptTeam {
  int size = 1;
  pid_t last_member = 0;
  int refused_size = max_threads + 1;
};
thread_local KeptTeam kept_team;

/// This is held from a trial until the team stands, so that no other caller takes the resources
/// that it found.
std::mutex making_threads;

/// libgomp makes new threads for every region inside another.
bool is_nested() { return omp_get_level() > 0; }

int size_to_try(int threads) {
  const int size = std::min(threads == 0 ? default_threads() : threads, omp_get_thread_limit());
  const bool may_nest = omp_get_active_level() < omp_get_max_active_levels();
  return threads_were_lost || !may_nest || size >= kept_team.refused_size ? 1 : size;
}

void start_team(int size, Callback<int, int> work) {
#pragma omp parallel num_threads(size)
  work(omp_get_thread_num(), omp_get_num_threads());
}

}  // namespace

int default_threads() { return std::min(omp_get_max_threads(), max_threads); }

int whole_team_or_one(int threads) {
  if (SimulatedTeam::current() != nullptr) return threads == 0 ? default_threads() : threads;
  const int size = size_to_try(threads);
  if (size <= kept_team.size || is_nested()) return size;
  run_team(size, [](int /*member*/, int /*size*/) {});
  return size_to_try(size);
}

void run_team(int threads, Callback<int, int> work) {
  const int size = size_to_try(threads);
  if (size == 1) return start_team(1, work);
  KeptTeam for_this_region;
  KeptTeam& kept = is_nested() ? for_this_region : kept_team;
  if (kept.size > 1 && !is_alive(kept.last_member)) kept.size = 1;
  if (size == kept.size) return start_team(size, work);

  std::unique_lock<std::mutex> turn(making_threads);
  if (size > kept.size && !can_make_threads(size - kept.size)) {
    kept_team.refused_size = size;
    turn.unlock();
    return start_team(1, work);
  }
  kept.size = size;
  start_team(size, [&](int member, int granted) {
    if (member == 0) turn.unlock();
    if (member == granted - 1) kept.last_member = this_thread_number();
    work(member, granted);
  });
}

}  // namespace edgemetrics
