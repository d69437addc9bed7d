#include "bench/studies/sweeps.hpp"

#include "base/memory.hpp"
#include "bench/measure/api_kernel.hpp"
#include "bench/progress.hpp"

namespace edgemetrics {
namespace {

/// Roughly what a normals variant reads and writes per cell.
constexpr double working_bytes_per_cell = 64;

void print_record(const Json& record) {
  if (record.is_null()) return;
  const auto number = [&](const char* key) { return record.at(key).get<double>(); };
  const bool planned = record.contains("plan_bytes");
  std::string remarks;
  if (number("oversubscribed") != 0) remarks += "  oversubscribed";
  if (number("threads_used") < number("omp_threads"))
    remarks += fmt::format("  used {} threads", number("threads_used"));
  if (number("omp_threads") > 1 && number("speedup") < 1) remarks += "  loses to serial";
  print_result(fmt::format(
      "{:<35} {:>7} {:>10.4g} {:>5.0f}% {:>8.2f} {:>8.2f} {:>7.2f} {:>10.3g} {:>9} {:>8.1e}{}\n",
      planned ? record["variant"].get<std::string>() : "  via " + record["via"].get<std::string>(),
      number("omp_threads"), 1e3 * number("median_seconds"), 100 * number("spread"),
      1e9 * number("median_seconds") / number("cells"), number("speedup"),
      number("gain_over_baseline"), 1e3 * number("setup_seconds"),
      planned ? readable_bytes(number("plan_bytes")) : "-", number("verification_error"), remarks));
}

void sweep_order(Study& study, const std::string& kind, const Sweep& sweep,
                 const std::string& order) {
  MeshStudy on_mesh(study, kind, sweep.mesh, order, sweep.variants);
  const Workload& workload = on_mesh.workload();
  print_result(fmt::format(
      "\n{}: {}, order {}: {} cells, {} edges, {} nodes; edges found in {:.3g} s\n", kind,
      workload.name, order, workload.mesh.cell_count(), workload.topology.edge_count(),
      workload.mesh.node_count(), workload.topology_seconds));
  print_result(fmt::format("{:<35} {:>7} {:>10} {:>6} {:>8} {:>8} {:>7} {:>10} {:>9} {:>8}\n",
                           "variant", "threads", "median ms", "spread", "ns/cell", "speed-up",
                           "gain", "set-up ms", "plan", "error"));
  for (const Variant* variant : variants_for(workload.mesh, sweep.variants)) {
    for (const int threads : !variant->threaded ? std::vector<int>{1} : sweep.threads) {
      print_record(on_mesh.record(*variant, threads));
      if (!sweep.through_api || !variant->is_fused()) continue;
      for (const std::string& route : api_routes())
        print_record(on_mesh.record(*variant, threads, route));
    }
  }
}

/// A generated grid that does not fit ends nothing: the smaller ones still stand.
void sweep_grid(Study& study, const std::string& kind, Sweep sweep, const MeshRequest& grid,
                int threads) {
  sweep.mesh = grid;
  sweep.threads = {threads};
  try {
    sweep_order(study, kind, sweep, sweep.orders.front());
  } catch (const TooLarge& error) {
    study.note_skipped(kind + " on " + grid.text, error.what());
  }
}

}  // namespace

void sweep_threads(Study& study, const std::string& kind, const Sweep& sweep) {
  for (const std::string& order : sweep.orders) sweep_order(study, kind, sweep, order);
}

void sweep_weak(Study& study, const Sweep& sweep, int dimension, double cells) {
  for (const int threads : sweep.threads) {
    sweep_grid(study, "weak", sweep,
               sweep.mesh.resized(dimension, cells * threads / sweep.threads.back()), threads);
  }
}

void sweep_sizes(Study& study, const Sweep& sweep, int dimension, double most_cells) {
  const auto caches = study.machine().cache_bytes();
  const double least_cells = std::min(
      most_cells, (caches.empty() ? 32768.0 : double(caches[0])) / 2 / working_bytes_per_cell);
  const int steps = int(std::ceil(std::log(most_cells / least_cells) / std::log(3.5)));
  std::string previous;
  for (int step = 0; step <= steps; ++step) {
    const double cells =
        least_cells * std::pow(most_cells / least_cells, double(step) / std::max(steps, 1));
    const MeshRequest grid = sweep.mesh.resized(dimension, cells);
    if (std::exchange(previous, grid.text) != grid.text)
      sweep_grid(study, "size", sweep, grid, sweep.threads.back());
  }
}

double cells_beyond_cache(const Machine& machine) {
  return 8 * double(machine.total_cache_bytes()) / working_bytes_per_cell;
}

}  // namespace edgemetrics
