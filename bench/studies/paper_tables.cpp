#include "bench/studies/paper_tables.hpp"

#include "base/memory.hpp"
#include "bench/measure/operation_counts.hpp"
#include "bench/progress.hpp"
#include "bench/studies/published.hpp"

namespace edgemetrics {
namespace {

constexpr std::array<const char*, 3> cell_names{"triangles", "tetrahedra", "pentatopes"};

std::vector<const Variant*> serial_paper_variants() {
  return variants_matching("(traditional|proposed|element|edge)/serial");
}

std::vector<const Variant*> all_paper_variants() {
  return variants_matching("^(normals|volumes)/.*/serial|/ring/|/fused/");
}

std::string shown(const Json& row, const char* key, const char* format) {
  return row.contains(key) ? fmt::format(fmt::runtime(format), row[key].get<double>()) : "-";
}

void print_counts(Study& study, const char* title, const char* pattern,
                  const std::vector<int>& dimensions) {
  print_result(fmt::format("\n{}\n{:<11} {:<20} {:>10} {:>8} {:>16} {:>8}\n", title, "cells",
                           "algorithm", "additions", "paper's", "multiplications", "paper's"));
  for (const int dimension : dimensions) {
    for (const Variant* variant : variants_matching(pattern)) {
      const Operations ours = operations_per_cell(*variant, dimension);
      Json row{{"dimension", dimension},
               {"algorithm", variant->quantity + "/" + variant->algorithm},
               {"additions", ours.additions},
               {"multiplications", ours.multiplications}};
      if (const Published* paper = find_published(dimension, variant->algorithm)) {
        row.update({{"paper_additions", paper->additions},
                    {"paper_multiplications", paper->multiplications}});
      }
      print_result(fmt::format("{:<11} {:<20} {:>10.1f} {:>8} {:>16.1f} {:>8}\n",
                               cell_names.at(dimension - 2), row["algorithm"].get<std::string>(),
                               ours.additions, shown(row, "paper_additions", "{:g}"),
                               ours.multiplications, shown(row, "paper_multiplications", "{:g}")));
      study.context()["paper"]["operations"].push_back(row);
    }
  }
}

/// Trying every strategy at full size would take too long, so a smaller grid picks the winner.
const Variant& fastest_threaded_normals(Study& study, const GridSpec& grid, int threads) {
  const auto candidates = variants_matching("^normals/.*/(?!serial|literal)[^/]*$");
  constexpr double pilot_cells = 3e5;
  MeshStudy pilot(
      study, "pilot",
      MeshRequest{}.resized(
          grid.dimension, std::min(grid.cell_count(), pilot_cells / (grid.dimension == 4 ? 8 : 1))),
      "given", candidates);
  std::map<double, const Variant*> by_time;
  for (const Variant* variant : candidates)
    by_time.emplace(pilot.reference(*variant, threads)["median_seconds"], variant);
  return *by_time.begin()->second;
}

class TimesTable {
 public:
  TimesTable(Study& study, const GridSpec& grid)
      : study_(study),
        dimension_(grid.dimension),
        on_mesh_(study, "paper", {grid.name()}, "given", all_paper_variants()) {
    const Workload& workload = on_mesh_.workload();
    print_result(fmt::format("\n{}: {} nodes, {} {}; edges found in {:.3g} s\n", workload.name,
                             workload.mesh.node_count(), workload.mesh.cell_count(),
                             cell_names.at(dimension_ - 2), workload.topology_seconds));
    print_result(fmt::format("{:<27} {:>7} {:>9} {:>6} {:>9} {:>7} {:>7} {:>9} {:>8} {:>9}\n",
                             "variant", "threads", "mean s", "+/-", "paper's s", "ratio", "paper's",
                             "predicted", "set-up s", "plan"));
  }

  void add(const Variant& variant, int threads) {
    const Json record = on_mesh_.record(variant, threads);
    if (record.is_null()) return;
    const double mean = record["mean_seconds"];
    const double operations = operations_per_cell(variant, dimension_).total();
    // The first row of each quantity is its conventional algorithm.
    if (!variant.threaded) conventional_.try_emplace(variant.quantity, Cost{mean, operations});
    Cost before = conventional_.at(variant.writes_normals() ? "normals" : "volumes");
    if (variant.quantity == "metrics") {
      before = {before.seconds + conventional_.at("volumes").seconds,
                before.operations + conventional_.at("volumes").operations};
    }
    Json row{{"dimension", dimension_},        {"mesh", record["mesh"]},
             {"variant", variant.name()},      {"threads", threads},
             {"mean_seconds", mean},           {"stddev_seconds", record["stddev_seconds"]},
             {"ratio", before.seconds / mean}, {"predicted_ratio", before.operations / operations}};
    if (const Published* paper = find_published(dimension_, variant.algorithm);
        paper != nullptr && !variant.threaded) {
      row["paper_seconds"] = paper->seconds;
      if (paper->ratio != 0) row["paper_ratio"] = paper->ratio;
    }
    print_result(fmt::format(
        "{:<27} {:>7} {:>9.3g} {:>5.0f}% {:>9} {:>7.2f} {:>7} {:>9.2f} {:>8.2g} {:>9}\n",
        variant.name(), threads, mean, 100 * record["stddev_seconds"].get<double>() / mean,
        shown(row, "paper_seconds", "{:g}"), before.seconds / mean,
        shown(row, "paper_ratio", "{:g}"), before.operations / operations,
        record["setup_seconds"].get<double>(), readable_bytes(record["plan_bytes"])));
    study_.context()["paper"]["times"].push_back(row);
  }

  void print_baseline_cost() const {
    print_result(
        fmt::format("normals/traditional/serial costs {:.1f} one-thread streaming copies of the "
                    "normals array\n",
                    conventional_.at("normals").seconds / on_mesh_.normals_copy_seconds()));
  }

 private:
  struct Cost {
    double seconds;
    double operations;
  };

  Study& study_;
  int dimension_;
  MeshStudy on_mesh_;
  std::map<std::string, Cost> conventional_;
};

void time_grid(Study& study, const GridSpec& wanted, int threads) {
  const double memory = available_memory();
  const GridSpec grid = largest_paper_grid(wanted, memory);
  if (grid.side < wanted.side) {
    study.note_skipped(
        wanted.name(),
        fmt::format("it needs about {} of memory and {} is available, so {} is used instead",
                    readable_bytes(MeshSize::of(wanted).to_verify(all_paper_variants())),
                    readable_bytes(memory), grid.name()));
  }
  const Variant& fastest = fastest_threaded_normals(study, grid, threads);
  TimesTable table(study, grid);
  for (const Variant* variant : serial_paper_variants()) table.add(*variant, 1);
  print_result("fastest threaded normals, then both metrics in one call:\n");
  table.add(fastest, threads);
  if (fastest.algorithm != "ring") table.add(find_variant("normals/ring/owner"), threads);
  table.add(find_variant("metrics/fused/owner"), threads);
  table.print_baseline_cost();
}

}  // namespace

GridSpec largest_paper_grid(GridSpec wanted, double memory) {
  constexpr double headroom = 0.9;
  const auto variants = all_paper_variants();
  while (wanted.side > 2 && MeshSize::of(wanted).to_verify(variants) > headroom * memory)
    --wanted.side;
  return wanted;
}

void tabulate_operations(Study& study) {
  const char* const normals = "^normals/(.*/serial|ring/)";
  print_counts(
      study,
      "Table 1. Lumped directed-area vectors: operations per element, counted, beside the paper's",
      normals, {2, 3});
  print_counts(study, "Table 2. Dual volumes: operations per element, counted, beside the paper's",
               "^volumes/.*/serial", {2, 3});
  print_counts(study, "Beyond the paper. Four dimensions: operations per element, counted",
               "^(normals|volumes)/(.*/serial|ring/)", {4});
}

void tabulate_times(Study& study, bool quick, int threads) {
  print_result(
      fmt::format("\nTable 3. Wall time, mean of {} runs with its standard deviation. A ratio is "
                  "the conventional\n"
                  "algorithm's time over the row's; the predicted one is that of the operations "
                  "counted above.\n"
                  "The paper's times are from its own machine, on square:255 and cube:256.\n",
                  study.options().repetitions));
  time_grid(study, {2, 255}, threads);
  time_grid(study, {3, quick ? 40U : 256U}, threads);
  print_result("\nBeyond the paper. Four dimensions:\n");
  time_grid(study, {4, quick ? 6U : 10U}, threads);
}

}  // namespace edgemetrics
