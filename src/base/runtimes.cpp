#include "base/runtimes.hpp"

#include <dlfcn.h>
#include <link.h>
#include <omp.h>
#include <sched.h>

#include <algorithm>
#include <cctype>
#include <cstdlib>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "base/message.hpp"
#include "edgemetrics/errors.hpp"

namespace edgemetrics {
namespace {

template <class Function>
const link_map* library_of(Function* function) {
  Dl_info unused{};
  void* map = nullptr;
  dladdr1(reinterpret_cast<void*>(function), &unused, &map, RTLD_DL_LINKMAP);
  return static_cast<const link_map*>(map);
}

struct Runtime {
  std::string path;
  std::shared_ptr<void> handle;

  template <class Function>
  Function* find(const char* name) const {
    return reinterpret_cast<Function*>(dlsym(handle.get(), name));
  }
  /// The name does not tell: conda installs libomp as libgomp.so.1.
  bool is_gnu() const { return find<void()>("__kmpc_fork_call") == nullptr; }
  /// The first call makes libomp look at the machine.
  int cpu_count() const { return find<int()>("omp_get_num_procs")(); }

  std::set<int> cpus_of_places(int places) const {
    std::set<int> all;
    for (int place = 0; place < places; ++place) {
      std::vector<int> cpus(find<int(int)>("omp_get_place_num_procs")(place));
      find<void(int, int*)>("omp_get_place_proc_ids")(place, cpus.data());
      all.insert(cpus.begin(), cpus.end());
    }
    return all;
  }
};

std::vector<Runtime> loaded_runtimes() {
  std::vector<std::string> paths;
  dl_iterate_phdr(
      [](dl_phdr_info* library, std::size_t /*size*/, void* found) {
        const std::string_view path = library->dlpi_name, name = path.substr(path.rfind('/') + 1);
        if (name.starts_with("libgomp") || name.starts_with("libomp") ||
            name.starts_with("libiomp"))
          static_cast<std::vector<std::string>*>(found)->emplace_back(path);
        return 0;
      },
      &paths);
  std::vector<Runtime> runtimes;
  for (const std::string& path : paths) {
    void* const handle = dlopen(path.c_str(), RTLD_LAZY | RTLD_NOLOAD);
    if (handle == nullptr) continue;
    const Runtime runtime{path, {handle, dlclose}};
    if (runtime.find<int()>("omp_get_num_places") != nullptr) runtimes.push_back(runtime);
  }
  return runtimes;
}

/// A libgomp that has bound the first thread, beside runtimes of the other kind.
struct Rivalry {
  Runtime gnu;
  std::vector<Runtime> others;
  std::set<int> first_place, all_places;
};

std::optional<Rivalry> find_rivalry() {
  std::vector<Runtime> runtimes = loaded_runtimes();
  const auto others = std::partition(runtimes.begin(), runtimes.end(),
                                     [](const Runtime& runtime) { return runtime.is_gnu(); });
  if (others == runtimes.end()) return {};
  for (auto gnu = runtimes.begin(); gnu != others; ++gnu) {
    const int places = gnu->find<int()>("omp_get_num_places")();
    if (places < 2) continue;
    Rivalry rivalry{
        *gnu, {others, runtimes.end()}, gnu->cpus_of_places(1), gnu->cpus_of_places(places)};
    if (rivalry.first_place != rivalry.all_places) return rivalry;
  }
  return {};
}

void bind_this_thread(const std::set<int>& cpus) {
  std::vector<cpu_set_t> mask(std::size_t(*cpus.rbegin()) / CPU_SETSIZE + 1);
  const std::size_t bytes = mask.size() * sizeof(cpu_set_t);
  for (const int cpu : cpus) CPU_SET_S(cpu, bytes, mask.data());
  sched_setaffinity(0, bytes, mask.data());
}

bool undo_binding_by_libgomp() {
  const std::optional<Rivalry> rivalry = find_rivalry();
  if (!rivalry || !rivalry->first_place.contains(sched_getcpu())) return false;
  bind_this_thread(rivalry->all_places);
  // Where libgomp serves the solver itself, the others only need one look at the machine.
  if (dlsym(RTLD_DEFAULT, "GOMP_parallel") == dlsym(rivalry->gnu.handle.get(), "GOMP_parallel")) {
    for (const Runtime& other : rivalry->others) other.cpu_count();
    bind_this_thread(rivalry->first_place);
  }
  return true;
}

[[maybe_unused]] const bool binding_was_undone = undo_binding_by_libgomp();

/// Reads a size as libgomp does, in KiB unless a unit follows. It returns 0 for anything else.
std::size_t stack_bytes_in(const char* text) {
  char* rest = nullptr;
  const std::size_t count = std::strtoull(text, &rest, 10);
  std::string unit(rest);
  std::erase_if(unit, [](unsigned char letter) { return std::isspace(letter); });
  if (unit.empty()) unit.push_back('K');
  const std::size_t power = std::string_view("BKMG").find(char(std::toupper(unit[0])));
  if (unit.size() > 1 || power == std::string_view::npos || count > SIZE_MAX >> (10 * power))
    return 0;
  return count << (10 * power);
}

}  // namespace

void require_unconfined_runtimes() {
  const std::optional<Rivalry> rivalry = find_rivalry();
  if (!rivalry) return;
  for (const Runtime& other : rivalry->others) {
    if (other.cpu_count() > std::ssize(rivalry->first_place)) continue;
    throw InvalidArgument(
        message("this process has two OpenMP runtimes. Under OMP_PROC_BIND or OMP_PLACES, ",
                rivalry->gnu.path, " has bound the first thread, and so ", other.path, " sees ",
                other.cpu_count(), " of ", rivalry->all_places.size(),
                " CPUs. Build edgemetrics with your solver's compiler, or unset those variables"));
  }
}

std::size_t runtime_stack_bytes() {
  // libomp has variables and units of its own, and can be asked.
  auto* const ask = reinterpret_cast<std::size_t (*)()>(dlsym(RTLD_DEFAULT, "kmp_get_stacksize_s"));
  if (ask != nullptr && library_of(ask) == library_of(omp_get_max_threads)) return ask();
  for (const char* name : {"OMP_STACKSIZE", "GOMP_STACKSIZE", "OMP_STACKSIZE_ALL"}) {
    const char* const text = std::getenv(name);
    if (const std::size_t bytes = text == nullptr ? 0 : stack_bytes_in(text)) return bytes;
  }
  return 0;
}

bool runtime_was_loaded_earlier() {
  const link_map* const runtime = library_of(omp_get_max_threads);
  const link_map* earlier = library_of(stack_bytes_in);
  while (earlier != nullptr && earlier != runtime) earlier = earlier->l_prev;
  return earlier != nullptr;
}

}  // namespace edgemetrics
