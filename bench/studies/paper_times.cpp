#include "base/memory.hpp"
#include "bench/studies/forecast.hpp"
#include "bench/studies/mesh_study.hpp"
#include "bench/studies/operations_per_cell.hpp"
#include "bench/studies/published.hpp"
#include "bench/studies/record_table.hpp"
#include "bench/studies/studies.hpp"
#include "bench/terminal/progress.hpp"

namespace edgemetrics {
namespace {

std::vector<const Variant*> paper_variants() {
  return variants_matching(
      "^(normals|volumes)/(traditional|proposed|element|edge)/(serial|literal|called)$|"
      "^normals/ring/|^metrics/fused/");
}

const Variant& fused_variant() { return find_variant("metrics/fused/owner"); }

/// Returns the bytes of the larger group, which is `fused` beside the baselines.
double paper_bytes(const GridSpec& grid, bool team_copies) {
  const Benchmark fused{&fused_variant(), 2};
  return memory_to_time(MeshSize::of(grid), with_references({fused}, false), {}, team_copies)
      .total();
}

/// Table 3 on one grid.
class TimesTable {
 public:
  TimesTable(Study& study, const GridSpec& grid, int threads)
      : study_(study),
        dimension_(grid.dimension),
        papers_grid_(grid.side == published_side(grid.dimension)),
        first_row_(study.results().paper_times.size()),
        // A second plan at the paper's size, only to time one thread, would not fit.
        on_mesh_(study,
                 {.kind = "paper", .second_plans = false, .before_saving = [this] { keep_rows(); }},
                 {grid.name()}, "given", paper_variants()) {
    const Workload& workload = on_mesh_.workload();
    for (const Variant* variant : variants_for(workload.mesh, paper_variants()))
      benchmarks_.push_back({variant, variant->threaded ? threads : 1});
  }

  /// Measures in two groups, so that only one ring plan is in memory at a time.
  void measure() {
    std::vector<Benchmark> first = benchmarks_;
    std::erase_if(first,
                  [](const Benchmark& benchmark) { return benchmark.variant == &fused_variant(); });
    on_mesh_.measure(first);
    std::vector<Benchmark> second = benchmarks_;
    std::erase_if(second,
                  [](const Benchmark& benchmark) { return benchmark.variant != &fused_variant(); });
    on_mesh_.measure(second);
  }

  /// Without `details` it prints only the paper's own rows.
  void print(bool details) const {
    const Workload& workload = on_mesh_.workload();
    print_result(fmt::format("\n{}: {} nodes, {} {}; edges found in {:.3g} s\n", workload.name,
                             workload.mesh.node_count(), workload.mesh.cell_count(),
                             simplex_names.at(dimension_ - 2), workload.topology_seconds));
    print_result(times_text(details) + side_by_side_text());
    if (details) print_result(limits_text() + rounds_text(study_.results(), on_mesh_.setting()));
    print_result(noise_warnings(study_.results(), on_mesh_.setting()));
  }

 private:
  std::string times_text(bool all_rows) const {
    constexpr auto columns = "{:<27} {:>7} {:>8} {:>9} {:>19} {:>7} {:>8} {:>8}\n";
    std::string text = fmt::format(columns, "variant", "threads", "time s", "paper's s",
                                   "ratio (95%)", "counted", "set-up s", "plan");
    for (const Benchmark& benchmark : benchmarks_) {
      const Record* record = on_mesh_.record_of(benchmark);
      const bool is_papers =
          is_tuned(benchmark.variant->form) && benchmark.variant->form != Form::rings;
      if (record == nullptr || !(all_rows || is_papers)) continue;
      const TimesRow row = row_of(benchmark, *record);
      text += fmt::format(
          columns, row.variant, row.threads, fmt::format("{:.3g}", record->seconds.value),
          as_published(row.paper_seconds), estimate_text(row.ratio),
          fmt::format("{:.2f}", row.predicted_ratio), fmt::format("{:.2g}", record->setup_seconds),
          readable_bytes(double(record->plan_bytes.value_or(0))));
    }
    return text;
  }

  std::string side_by_side_text() const {
    constexpr auto columns = "{:<27} {:>7} {:>18} {:>18} {:>18}\n";
    std::string text;
    for (const Benchmark& benchmark : benchmarks_) {
      const Record* record = on_mesh_.record_of(benchmark);
      if (record == nullptr || !is_tuned(benchmark.variant->form)) continue;
      const TimesRow row = row_of(benchmark, *record);
      if (!row.paper_ratio) continue;
      const std::string pair = baselines_of(*benchmark.variant).front()->algorithm.name + " over " +
                               benchmark.variant->algorithm.name;
      text +=
          fmt::format(columns, pair, as_published(row.paper_ratio), estimate_text(row.called_ratio),
                      estimate_text(row.literal_ratio), estimate_text(row.ratio));
    }
    if (text.empty()) return text;
    text =
        fmt::format(columns, "ratios side by side", "paper's", "called", "literal", "tuned") + text;
    if (papers_grid_) return text;
    return text +
           fmt::format(
               "The paper's ratios are from the larger {}. Its times do not apply to this grid.\n",
               GridSpec{dimension_, published_side(dimension_)}.name());
  }

  /// The times against what the memory allows.
  std::string limits_text() const {
    std::string text;
    for (const Benchmark& benchmark : benchmarks_) {
      if (const Record* record = on_mesh_.record_of(benchmark);
          record != nullptr && record->over_floor.known())
        text += fmt::format("{} takes {} times the floor: reading nodes, writing results\n",
                            record->variant, estimate_text(record->over_floor));
    }
    for (const Group& group : study_.results().groups) {
      if (group.setting == on_mesh_.setting())
        return text + fmt::format("{} costs {} one-thread streaming copies of the normals array\n",
                                  group.control, estimate_text(group.baseline_in_copies));
    }
    return text;
  }

  TimesRow row_of(const Benchmark& benchmark, const Record& record) const {
    const Variant& variant = *benchmark.variant;
    double conventional_operations = 0;
    for (const Variant* baseline : baselines_of(variant))
      conventional_operations += operations_per_cell(*baseline, dimension_).total();
    TimesRow row{.dimension = dimension_,
                 .mesh = record.setting.mesh,
                 .variant = record.variant,
                 .threads = record.threads,
                 .mean_seconds = record.mean_seconds,
                 .stddev_seconds = record.stddev_seconds,
                 .ratio = is_tuned(variant.form) ? record.gain : ratio_in(variant.form, variant),
                 .predicted_ratio =
                     conventional_operations / operations_per_cell(variant, dimension_).total(),
                 .median_seconds = record.seconds.value};
    const Published* paper = find_published(dimension_, variant.algorithm.name);
    if (paper == nullptr) return row;
    if (papers_grid_) row.paper_seconds = paper->seconds;
    if (paper->ratio != 0) row.paper_ratio = paper->ratio;
    row.literal_ratio = ratio_in(Form::literal, variant);
    row.called_ratio = ratio_in(Form::called, variant);
    return row;
  }

  const Record* record_in(Form form, const Variant& like) const {
    for (const Benchmark& benchmark : benchmarks_) {
      if (benchmark.variant->form == form &&
          benchmark.variant->algorithm.name == like.algorithm.name)
        return on_mesh_.record_of(benchmark);
    }
    return nullptr;
  }

  /// The conventional loop's time over that of this algorithm, both in one untuned style.
  Estimate ratio_in(Form form, const Variant& like) const {
    if (const Record* own = record_in(form, like))
      return form == Form::called ? own->called_ratio : own->literal_ratio;
    // The edge formula has no area or volume to call for, so its literal loop stands in.
    const Record* own = record_in(Form::literal, like);
    const Record* conventional = record_in(form, *baselines_of(like).front());
    if (own == nullptr || conventional == nullptr || own->group != conventional->group) return {};
    return ratio_of_rounds(conventional->series.real_ms, own->series.real_ms);
  }

  void keep_rows() {
    std::vector<TimesRow>& rows = study_.results().paper_times;
    rows.resize(first_row_);
    for (const Benchmark& benchmark : benchmarks_) {
      if (const Record* record = on_mesh_.record_of(benchmark))
        rows.push_back(row_of(benchmark, *record));
    }
  }

  Study& study_;
  int dimension_;
  bool papers_grid_;
  std::size_t first_row_;
  MeshStudy on_mesh_;
  std::vector<Benchmark> benchmarks_;
};

void time_grid(Study& study, const GridSpec& wanted, int threads, bool details) {
  const double memory = available_memory();
  const bool team_copies = study.machine().has_several_memory_nodes();
  const GridSpec grid = largest_paper_grid(wanted, memory, team_copies);
  if (grid.side < wanted.side) {
    study.note_skipped(
        wanted.name(),
        fmt::format("it needs about {} of memory and {} is available, so {} is used instead",
                    readable_bytes(paper_bytes(wanted, team_copies)), readable_bytes(memory),
                    grid.name()));
  }
  begin_step(grid.name());
  TimesTable table(study, grid, threads);
  table.measure();
  if (grid.dimension == 4 && !details) return;
  if (grid.dimension == 4) print_result("\nBeyond the paper. Four dimensions:\n");
  table.print(details);
}

}  // namespace

GridSpec largest_paper_grid(GridSpec wanted, double memory, bool team_copies) {
  constexpr double headroom = 0.96;
  while (wanted.side > 2 && paper_bytes(wanted, team_copies) > headroom * memory) --wanted.side;
  return wanted;
}

void tabulate_times(Study& study, const PaperOptions& options, int threads) {
  print_result(R"(
Table 3. Median times. A ratio is the conventional loop's time over the row's, both in the same
style; `counted` is the ratio of the operations above. The paper's times are from its own machine.

`called` loops take each area vector or volume from a function that is not inlined, `literal` ones
hold the same formulas in the loop, and tuned ones (all other rows) also use SIMD and share work.
The paper shows no code: `called` is our reconstruction, chosen with its figure known.
)");
  std::vector<GridSpec> grids{{2, published_side(2)}, {3, options.quick ? 40 : published_side(3)}};
  if (options.details || !study.options().json.empty() || !study.options().csv.empty())
    grids.push_back({4, options.quick ? 6U : 10U});
  std::vector<double> seconds;
  for (const GridSpec& grid : grids) {
    const Step step{
        "paper", {{grid.name()}, {"given"}, paper_variants(), {threads}}, MeshSize::of(grid)};
    seconds.push_back(forecast_seconds(study, grid, {step}).front());
  }
  begin_study(seconds);
  for (const GridSpec& grid : grids) time_grid(study, grid, threads, options.details);
}

}  // namespace edgemetrics
