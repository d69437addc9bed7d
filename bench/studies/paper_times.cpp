#include "base/memory.hpp"
#include "bench/measure/operation_counts.hpp"
#include "bench/progress.hpp"
#include "bench/studies/mesh_study.hpp"
#include "bench/studies/paper_tables.hpp"
#include "bench/studies/published.hpp"
#include "bench/studies/record_table.hpp"

namespace edgemetrics {
namespace {

std::vector<const Variant*> paper_variants() {
  return variants_matching("(traditional|proposed|element|edge)/(serial|literal)|/ring/|/fused/");
}

double paper_bytes(const GridSpec& grid, int own_stages) {
  MeshSize size = MeshSize::of(grid);
  size.widest_edge = size.nodes / double(grid.side);
  return size.to_time(paper_variants()) +
         own_stages * (size.input_bytes({}) + size.metrics_bytes());
}

/// Table 3 on one grid.
class TimesTable {
 public:
  TimesTable(Study& study, const GridSpec& grid, int threads)
      : study_(study),
        dimension_(grid.dimension),
        first_row_(study.results().paper_times.size()),
        // A second plan at the paper's size, only to time one thread, would not fit.
        on_mesh_(study,
                 {.kind = "paper", .second_plans = false, .before_saving = [this] { keep_rows(); }},
                 {grid.name()}, "given", paper_variants()) {
    const Workload& workload = on_mesh_.workload();
    for (const Variant* variant : variants_for(workload.mesh, paper_variants()))
      entrants_.push_back({variant, variant->threaded ? threads : 1});
    print_result(fmt::format("\n{}: {} nodes, {} {}; edges found in {:.3g} s\n", workload.name,
                             workload.mesh.node_count(), workload.mesh.cell_count(),
                             simplex_names.at(dimension_ - 2), workload.topology_seconds));
  }

  /// In two groups, so that only one ring plan is in memory at a time.
  void measure() {
    std::vector<Entrant> first = entrants_;
    std::erase_if(first, [](const Entrant& entrant) { return entrant.variant->is_fused(); });
    on_mesh_.measure(first);
    std::vector<Entrant> second = entrants_;
    std::erase_if(second, [](const Entrant& entrant) { return !entrant.variant->is_fused(); });
    on_mesh_.measure(second);
  }

  void print() const {
    print_result(
        fmt::format("{:<27} {:>7} {:>9} {:>6} {:>9} {:>7} {:>7} {:>9} {:>8} {:>9} {:>11}\n",
                    "variant", "threads", "mean s", "+/-", "paper's s", "ratio", "paper's",
                    "predicted", "set-up s", "plan", "ratio 95%"));
    std::string side_by_side, floors;
    for (const Entrant& entrant : entrants_) {
      const Record* record = on_mesh_.record_of(entrant);
      if (record == nullptr) continue;
      const TimesRow row = row_of(entrant, *record);
      print_result(fmt::format(
          "{:<27} {:>7} {:>9.3g} {:>5.0f}% {:>9} {:>7.2f} {:>7} {:>9.2f} {:>8.2g} {:>9} {:>11}\n",
          row.variant, row.threads, row.mean_seconds, 100 * row.stddev_seconds / row.mean_seconds,
          as_published(row.paper_seconds), row.ratio.value, as_published(row.paper_ratio),
          row.predicted_ratio, record->setup_seconds,
          readable_bytes(double(record->plan_bytes.value_or(0))), interval_text(row.ratio)));
      if (record->over_floor.known())
        floors +=
            fmt::format("{} takes {} times the floor: reading the nodes and writing its results\n",
                        row.variant, estimate_text(record->over_floor));
      if (!row.paper_ratio || entrant.variant->literal) continue;
      const std::string pair =
          baselines_of(*entrant.variant).front()->algorithm + " over " + entrant.variant->algorithm;
      side_by_side +=
          fmt::format("{:<27} {:>7} {:>18} {:>18}\n", pair, as_published(row.paper_ratio),
                      estimate_text(row.literal_ratio), estimate_text(row.ratio));
    }
    if (!side_by_side.empty()) {
      print_result(fmt::format("{:<27} {:>7} {:>18} {:>18}\n{}", "ratios side by side", "paper's",
                               "literal", "tuned", side_by_side));
    }
    print_result(floors);
    print_result(noise_text(study_.results(), on_mesh_.setting()));
    for (const Group& group : study_.results().groups) {
      if (group.setting != on_mesh_.setting()) continue;
      print_result(fmt::format("{} costs {} one-thread streaming copies of the normals array\n",
                               group.twin, estimate_text(group.baseline_in_copies)));
      break;
    }
  }

 private:
  TimesRow row_of(const Entrant& entrant, const Record& record) const {
    const Variant& variant = *entrant.variant;
    double conventional_operations = 0;
    for (const Variant* baseline : baselines_of(variant))
      conventional_operations += operations_per_cell(*baseline, dimension_).total();
    TimesRow row{dimension_,
                 record.setting.mesh,
                 record.variant,
                 record.threads,
                 record.mean_seconds,
                 record.stddev_seconds,
                 variant.literal ? record.literal_ratio : record.gain,
                 conventional_operations / operations_per_cell(variant, dimension_).total()};
    const Published* paper = find_published(dimension_, variant.algorithm);
    if (paper == nullptr) return row;
    row.paper_seconds = paper->seconds;
    if (paper->ratio != 0) row.paper_ratio = paper->ratio;
    for (const Entrant& other : entrants_) {
      if (!other.variant->literal || other.variant->algorithm != variant.algorithm) continue;
      if (const Record* literal = on_mesh_.record_of(other))
        row.literal_ratio = literal->literal_ratio;
    }
    return row;
  }

  void keep_rows() {
    std::vector<TimesRow>& rows = study_.results().paper_times;
    rows.resize(first_row_);
    for (const Entrant& entrant : entrants_) {
      if (const Record* record = on_mesh_.record_of(entrant))
        rows.push_back(row_of(entrant, *record));
    }
  }

  Study& study_;
  int dimension_;
  std::size_t first_row_;
  MeshStudy on_mesh_;
  std::vector<Entrant> entrants_;
};

void time_grid(Study& study, const GridSpec& wanted, int threads) {
  const double memory = available_memory();
  const int own_stages = study.machine().count(HWLOC_OBJ_NUMANODE) > 1 ? 2 : 0;
  const GridSpec grid = largest_paper_grid(wanted, memory, own_stages);
  if (grid.side < wanted.side) {
    study.note_skipped(
        wanted.name(),
        fmt::format("it needs about {} of memory and {} is available, so {} is used instead",
                    readable_bytes(paper_bytes(wanted, own_stages)), readable_bytes(memory),
                    grid.name()));
  }
  TimesTable table(study, grid, threads);
  table.measure();
  table.print();
}

}  // namespace

GridSpec largest_paper_grid(GridSpec wanted, double memory, int own_stages) {
  constexpr double headroom = 0.96;
  while (wanted.side > 2 && paper_bytes(wanted, own_stages) > headroom * memory) --wanted.side;
  return wanted;
}

void tabulate_times(Study& study, bool quick, int threads) {
  print_result(
      "\nTable 3. Wall time: the mean over rounds, with its standard deviation. A ratio is the\n"
      "conventional algorithm's time over the row's, as the median within rounds; the predicted "
      "one is\n"
      "that of the operations counted above. `literal` loops are written as the paper writes them "
      "and\n"
      "are set against each other; all other rows are tuned, and set against the tuned loops.\n"
      "The paper's times are from its own machine, on square:255 and cube:256.\n");
  time_grid(study, {2, 255}, threads);
  time_grid(study, {3, quick ? 40U : 256U}, threads);
  print_result("\nBeyond the paper. Four dimensions:\n");
  time_grid(study, {4, quick ? 6U : 10U}, threads);
}

}  // namespace edgemetrics
