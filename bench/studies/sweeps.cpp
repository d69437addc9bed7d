#include "bench/studies/sweeps.hpp"

#include "bench/measure/api_kernel.hpp"
#include "bench/progress.hpp"
#include "bench/studies/mesh_study.hpp"
#include "bench/studies/record_table.hpp"

namespace edgemetrics {
namespace {

/// Roughly what a normals variant reads and writes per cell.
constexpr double working_bytes_per_cell = 64;

std::vector<Benchmark> benchmarks_of(const Sweep& sweep, const MeshView& mesh) {
  std::vector<Benchmark> benchmarks;
  for (const Variant* variant : variants_for(mesh, sweep.variants)) {
    for (const int threads : variant->threaded ? sweep.threads : std::vector<int>{1}) {
      benchmarks.push_back({variant, threads});
      if (!sweep.through_api || !variant->is_fused()) continue;
      for (const std::string& route : api_routes()) benchmarks.push_back({variant, threads, route});
    }
  }
  return benchmarks;
}

void sweep_order(Study& study, const MeshStudyOptions& options, const Sweep& sweep,
                 const std::string& order) {
  MeshStudy on_mesh(study, options, sweep.mesh, order, sweep.variants);
  const Workload& workload = on_mesh.workload();
  const std::vector<Benchmark> benchmarks = benchmarks_of(sweep, workload.mesh);
  print_result(fmt::format(
      "\n{}: {}, order {}: {} cells, {} edges, {} nodes; edges found in {:.3g} s\n", options.kind,
      workload.name, order, workload.mesh.cell_count(), workload.topology.edge_count(),
      workload.mesh.node_count(), workload.topology_seconds));
  on_mesh.measure(benchmarks);
  std::vector<const Record*> records;
  for (const Benchmark& benchmark : benchmarks) {
    if (const Record* record = on_mesh.record_of(benchmark)) records.push_back(record);
  }
  print_result(record_table(records) + noise_text(study.results(), on_mesh.setting()) +
               winners_text(records));
}

/// A generated grid that does not fit ends nothing: the smaller ones still stand.
void sweep_grid(Study& study, const std::string& kind, Sweep sweep, const MeshRequest& grid,
                int threads) {
  sweep.mesh = grid;
  sweep.threads = {threads};
  try {
    sweep_order(study, {kind}, sweep, sweep.orders.front());
  } catch (const TooLarge& error) {
    study.note_skipped(kind + " on " + grid.text, error.what());
  }
}

}  // namespace

void sweep_threads(Study& study, const std::string& kind, const Sweep& sweep) {
  for (const std::string& order : sweep.orders)
    sweep_order(study, {.kind = kind, .computed_plans = true}, sweep, order);
}

void sweep_weak(Study& study, const Sweep& sweep, const GridSpec& kind, double cells) {
  for (const int threads : sweep.threads) {
    sweep_grid(study, "weak", sweep,
               sweep.mesh.resized(kind, cells * threads / sweep.threads.back()), threads);
  }
}

void sweep_sizes(Study& study, const Sweep& sweep, const GridSpec& kind, double most_cells) {
  const auto caches = study.machine().cache_bytes();
  const double least_cells = std::min(
      most_cells, (caches.empty() ? 32768.0 : double(caches[0])) / 2 / working_bytes_per_cell);
  const int steps = int(std::ceil(std::log(most_cells / least_cells) / std::log(3.5)));
  std::string previous;
  for (int step = 0; step <= steps; ++step) {
    const double cells =
        least_cells * std::pow(most_cells / least_cells, double(step) / std::max(steps, 1));
    const MeshRequest grid = sweep.mesh.resized(kind, cells);
    if (std::exchange(previous, grid.text) != grid.text)
      sweep_grid(study, "size", sweep, grid, sweep.threads.back());
  }
}

double cells_beyond_cache(const Machine& machine) {
  return 8 * double(machine.total_cache_bytes()) / working_bytes_per_cell;
}

}  // namespace edgemetrics
