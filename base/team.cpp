#include "base/team.hpp"

#include <dlfcn.h>
#include <link.h>
#include <omp.h>
#include <pthread.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cctype>
#include <cstdlib>
#include <fstream>
#include <mutex>
#include <sstream>
#include <string_view>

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

/// A runtime that was loaded along with this code, or after it, cannot have a team yet.
bool runtime_was_loaded_earlier() {
  const auto library_of = [](auto* function) {
    Dl_info unused{};
    void* map = nullptr;
    dladdr1(reinterpret_cast<void*>(function), &unused, &map, RTLD_DL_LINKMAP);
    return static_cast<const link_map*>(map);
  };
  const link_map* const runtime = library_of(omp_get_max_threads);
  const link_map* earlier = library_of(is_forked_child);
  while (earlier != nullptr && earlier != runtime) earlier = earlier->l_prev;
  return earlier != nullptr;
}

// The team that a child loses may be another library's, and the fork may come before this code is
// loaded, as under Python, or after.
std::atomic<bool> threads_were_lost =
    has_had_threads() && runtime_was_loaded_earlier() && is_forked_child();
[[maybe_unused]] const int fork_watch =
    pthread_atfork(nullptr, nullptr, [] { threads_were_lost = has_had_threads(); });

/// 0 for the system's default. The variables count in KiB unless a unit follows.
std::size_t runtime_stack_bytes() {
  for (const char* name : {"OMP_STACKSIZE", "GOMP_STACKSIZE", "KMP_STACKSIZE"}) {
    const char* const text = std::getenv(name);
    if (text == nullptr) continue;
    char* unit = nullptr;
    const std::size_t count = std::strtoull(text, &unit, 10);
    while (*unit == ' ') ++unit;
    const std::size_t power = std::string_view("BKMG").find(char(std::toupper(*unit)));
    return count << (10 * (power == std::string_view::npos ? 1 : power));
  }
  return 0;
}

void* wait_at_gate(void* gate) {
  const std::lock_guard<std::mutex> lock(*static_cast<std::mutex*>(gate));
  return nullptr;
}

bool can_make_threads(int count) {
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  if (const std::size_t bytes = runtime_stack_bytes(); bytes > 0)
    pthread_attr_setstacksize(&attributes, bytes);
  std::array<pthread_t, max_threads> threads;
  std::mutex gate;
  int made = 0;
  {
    const std::lock_guard<std::mutex> lock(gate);
    while (made < count && pthread_create(&threads[made], &attributes, wait_at_gate, &gate) == 0)
      ++made;
  }
  for (int i = 0; i < made; ++i) pthread_join(threads[i], nullptr);
  pthread_attr_destroy(&attributes);
  return made == count;
}

/// False also inside a caller's parallel region that allows no further nesting.
bool can_start_team() {
  return !threads_were_lost && omp_get_active_level() < omp_get_max_active_levels();
}

void start_team(int size, Callback<int, int> work) {
#pragma omp parallel num_threads(size)
  work(omp_get_thread_num(), omp_get_num_threads());
}

}  // namespace

int default_threads() { return std::min(omp_get_max_threads(), max_threads); }

int whole_team_or_one(int threads) {
  // The runtime keeps a team for each thread that starts one, so each size is tried once there.
  thread_local int granted = 1, refused = max_threads + 1;
  const int team = std::min(threads == 0 ? default_threads() : threads, omp_get_thread_limit());
  if (!can_start_team() || team >= refused) return 1;
  if (team <= granted) return team;
  if (!can_make_threads(team - granted)) {
    refused = team;
    return 1;
  }
  granted = team;
  // At once, before an allocation takes the room that the trial found.
  start_team(team, [](int /*member*/, int /*size*/) {});
  return team;
}

void run_team(int threads, Callback<int, int> work) {
  start_team(whole_team_or_one(threads), work);
}

}  // namespace edgemetrics
