#include "bench/studies/steps.hpp"

#include <fmt/format.h>

#include <set>

#include "base/memory.hpp"
#include "bench/terminal/text.hpp"
#include "bench/terminal/warnings.hpp"

namespace edgemetrics {
namespace {

// How many times a cache the baseline moves. At 6, even the leanest loop moves about twice as
// much.
constexpr double caches_in_default_grid = 6;
constexpr double caches_in_largest_size = 8;
constexpr double caches_in_weak_load = 2;
/// Keeps a study short where one core reaches a cache of hundreds of megabytes.
constexpr double most_weak_load_bytes = 150e6;

/// Returns the cells of a grid of this kind on which the paper's baseline moves that many bytes.
double cells_moving(double bytes, const GridSpec& kind) {
  const MeshSize size = MeshSize::of(kind.resized(1e7));
  return bytes * size.cells / compulsory_bytes(size, all_variants().front());
}

Step step_on_grid(const char* kind, Experiment experiment, const GridSpec& grid, int threads) {
  experiment.mesh.text = grid.name();
  experiment.orders.resize(1);
  experiment.threads = {threads};
  return {kind, experiment, MeshSize::of(grid).in_order(experiment.orders.front())};
}

}  // namespace

std::vector<Benchmark> Experiment::benchmarks(const MeshSize& size) const {
  std::vector<Benchmark> all;
  for (const Variant* variant : variants) {
    if (!variant->meshes.include(size.dimension, size.is_mixed())) continue;
    for (const int team : variant->threaded ? threads : std::vector<int>{1}) {
      all.push_back({variant, team});
      if (!through_api) continue;
      for (const auto& route : variant->routes) all.push_back({route.get(), team});
    }
  }
  return all;
}

double least_bytes_for(const Experiment& experiment, const MeshSize& size, const Machine& machine) {
  double bytes = 0;
  for (const Variant* variant : experiment.variants) {
    const auto group = with_references({{variant, experiment.threads.back()}}, true);
    bytes = std::max(
        bytes, memory_to_time(size, group, experiment.variants, machine.has_several_memory_nodes())
                   .total());
  }
  return bytes;
}

GridSpec StepPlanner::within_limits(GridSpec grid, const Experiment& experiment) const {
  const auto fits = [&](const MeshSize& size) {
    return std::max(size.cells, size.edges) <= double(max_index_count) &&
           least_bytes_for(experiment, size, placement_.machine()) <= most_memory_share * memory_;
  };
  while (grid.side > 2 && !fits(MeshSize::of(grid))) grid.side -= 1 + grid.side / 64;
  return grid;
}

GridSpec StepPlanner::default_grid(const Experiment& experiment) const {
  const auto cache = double(placement_.machine().total_cache_bytes());
  GridSpec cube = GridSpec{}.resized(cells_moving(caches_in_default_grid * cache, {}));
  cube.side = (cube.side + 7) / 8 * 8;
  return within_limits(cube, experiment);
}

std::vector<Step> StepPlanner::strong(const Experiment& experiment, const MeshSize& size) {
  std::vector<Step> steps;
  for (const std::string& order : experiment.orders) {
    steps.push_back({"strong", experiment, size.in_order(order)});
    steps.back().experiment.orders = {order};
  }
  return steps;
}

std::vector<Step> StepPlanner::weak(const Experiment& experiment, const GridSpec& kind,
                                    double cells) const {
  const int most = experiment.threads.back();
  const double useful = cells_moving(
      std::min(caches_in_weak_load * double(placement_.cache_bytes_of(1)), most_weak_load_bytes),
      kind);
  const double wanted = std::max(cells, most * std::min(cells, useful));
  const double load = within_limits(kind.resized(wanted), experiment).cell_count() / most;
  std::set<int> teams(experiment.threads.begin(), experiment.threads.end());
  teams.insert(1);
  std::vector<Step> steps;
  steps.reserve(teams.size());
  for (const int team : teams)
    steps.push_back(step_on_grid("weak", experiment, kind.resized(load * team), team));
  return steps;
}

std::vector<Step> StepPlanner::sizes(const Experiment& experiment, const GridSpec& kind,
                                     double most_cells) const {
  const Machine& machine = placement_.machine();
  if (most_cells == 0) {
    const double bytes = caches_in_largest_size * double(machine.total_cache_bytes());
    most_cells = within_limits(kind.resized(cells_moving(bytes, kind)), experiment).cell_count();
  }
  const auto caches = machine.cache_bytes();
  const double least_cells =
      std::min(most_cells, cells_moving((caches.empty() ? 32768.0 : double(caches[0])) / 2, kind));
  const int count = int(std::ceil(std::log(most_cells / least_cells) / std::log(3.5)));
  std::vector<Step> steps;
  for (int i = 0; i <= count; ++i) {
    const GridSpec grid = kind.resized(
        least_cells * std::pow(most_cells / least_cells, double(i) / std::max(count, 1)));
    if (steps.empty() || steps.back().experiment.mesh.text != grid.name())
      steps.push_back(step_on_grid("size", experiment, grid, experiment.threads.back()));
  }
  return steps;
}

std::string StepPlanner::cache_warning(const Step& step) const {
  const auto moved = [&](const Variant* variant) { return compulsory_bytes(step.size, *variant); };
  const std::vector<const Variant*>& variants = step.experiment.variants;
  const Variant* leanest =
      *std::min_element(variants.begin(), variants.end(),
                        [&](const Variant* a, const Variant* b) { return moved(a) < moved(b); });
  for (const int threads : step.experiment.threads) {
    const auto cache = double(placement_.cache_bytes_of(threads));
    if (moved(leanest) > cache) continue;
    return warning_text(
        "cached",
        fmt::format("{} from {} on, where {}/{} moves about {} and that cache {} {}",
                    step.experiment.mesh.display_name(), threads_text(threads),
                    leanest->quantity->traits.name, leanest->algorithm.name,
                    readable_bytes(moved(leanest)),
                    placement_.machine().knows_cache_size() ? "holds" : "is assumed to hold",
                    readable_bytes(cache)));
  }
  return "";
}

}  // namespace edgemetrics
