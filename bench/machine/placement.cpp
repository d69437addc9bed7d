#include "bench/machine/placement.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <omp.h>
#include <sched.h>

#include <set>

#include "base/parallel.hpp"
#include "mesh_io/pattern.hpp"

namespace edgemetrics {
namespace {

bool runtime_places_threads() { return omp_get_proc_bind() != omp_proc_bind_false; }

/// The runtime answers `false` for an unset variable too.
bool user_forbids_pinning() {
  const char* const policy = std::getenv("OMP_PROC_BIND");
  return policy != nullptr && Pattern(R"(^\s*[Ff][Aa][Ll][Ss][Ee]\s*$)").is_in(policy);
}

std::vector<int> cpus_allowed_to_this_thread() {
  // The kernel refuses a mask shorter than its own.
  std::vector<cpu_set_t> mask(16);
  const std::size_t size = bytes_of(mask);
  std::vector<int> cpus;
  if (sched_getaffinity(0, size, mask.data()) != 0) return cpus;
  for (std::size_t cpu = 0; cpu < 8 * size; ++cpu) {
    if (CPU_ISSET_S(cpu, size, mask.data())) cpus.push_back(int(cpu));
  }
  return cpus;
}

}  // namespace

Placement::Placement(const Machine& machine, Binding asked)
    : machine_(machine),
      binding_(runtime_places_threads() || user_forbids_pinning() ? Binding::none : asked) {}

std::vector<unsigned> Placement::lead_cpus(int threads) const {
  if (binding_ == Binding::none) return {};
  return machine_.peers_of_first_cpu(threads, binding_);
}

std::size_t Placement::cache_bytes_of(int threads) const {
  return machine_.cache_bytes_of(threads, binding_ == Binding::none ? Binding::spread : binding_);
}

std::string Placement::name() const {
  constexpr std::array<const char*, 3> names{"compact", "spread", "none"};
  if (runtime_places_threads()) return "OMP_PLACES";
  return names.at(std::size_t(machine_.is_elsewhere() ? Binding::none : binding_));
}

std::string Placement::runtime_policy() {
  constexpr std::array<const char*, 5> policies{"false", "true", "primary", "close", "spread"};
  const auto policy = std::size_t(omp_get_proc_bind());
  return policy < policies.size() ? policies[policy] : "the runtime's own";
}

std::string Placement::runtime_places() {
  std::vector<std::string> places;
  for (int place = 0; runtime_places_threads() && place < omp_get_num_places(); ++place) {
    std::vector<int> cpus(omp_get_place_num_procs(place));
    omp_get_place_proc_ids(place, cpus.data());
    places.push_back(fmt::format("{{{}}}", fmt::join(cpus, ",")));
  }
  return fmt::format("{}", fmt::join(places, ","));
}

bool is_crowded(const std::vector<std::vector<int>>& allowed) {
  std::set<std::vector<int>> cpu_sets(allowed.begin(), allowed.end());
  std::set<int> all;
  for (const auto& cpus : cpu_sets) all.insert(cpus.begin(), cpus.end());
  cpu_sets.emplace(all.begin(), all.end());
  return std::any_of(cpu_sets.begin(), cpu_sets.end(), [&](const std::vector<int>& cpu_set) {
    const auto inside = [&](const std::vector<int>& cpus) {
      return std::includes(cpu_set.begin(), cpu_set.end(), cpus.begin(), cpus.end());
    };
    return std::count_if(allowed.begin(), allowed.end(), inside) > std::ssize(cpu_set);
  });
}

void require_team(int threads) {
  if (std::min(threads, omp_get_thread_limit()) == 1 || whole_team_or_one(threads) > 1) return;
  throw Error(fmt::format("cannot start {} threads; check OMP_STACKSIZE, ulimit -v and ulimit -u",
                          threads));
}

PinnedTeam::PinnedTeam(const Placement& placement, int threads, std::optional<unsigned> lead)
    : placement_(placement), threads_(threads) {
  require_team(threads);
  if (placement.binding() == Binding::none) return;
  const Machine& machine = placement.machine();
  std::vector<unsigned> cpus = machine.cpus_for(threads, placement.binding());
  if (lead && threads == 1) cpus = {*lead};
  if (const auto place = std::find(cpus.begin(), cpus.end(), lead); place != cpus.end())
    std::iter_swap(cpus.begin(), place);
  run_parts(threads, threads,
            [&](int /*part*/) { machine.pin_thread(cpus[omp_get_thread_num()]); });
}

PinnedTeam::~PinnedTeam() {
  if (placement_.binding() != Binding::none) placement_.machine().unpin_threads();
}

TeamWhereabouts PinnedTeam::whereabouts() const {
  std::vector<int> cpus(threads_, -1);
  std::vector<std::vector<int>> allowed(threads_);
  run_parts(threads_, threads_, [&](int /*part*/) {
    cpus[omp_get_thread_num()] = sched_getcpu();
    allowed[omp_get_thread_num()] = cpus_allowed_to_this_thread();
  });
  std::erase(cpus, -1);
  std::erase(allowed, std::vector<int>{});
  return {cpus, is_crowded(allowed)};
}

}  // namespace edgemetrics
