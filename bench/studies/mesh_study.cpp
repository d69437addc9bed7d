#include <numeric>

#include "base/memory.hpp"
#include "bench/machine/limits.hpp"
#include "bench/measure/api_kernel.hpp"
#include "bench/measure/operation_counts.hpp"
#include "bench/measure/statistics.hpp"
#include "bench/measure/timing.hpp"
#include "bench/progress.hpp"
#include "bench/studies/study.hpp"

namespace edgemetrics {
namespace {

Json& median_row(Json& rows) {
  return *std::find_if(rows.begin(), rows.end(),
                       [](const Json& row) { return row.value("aggregate_name", "") == "median"; });
}

Json time_statistics(const std::vector<double>& seconds) {
  const auto count = double(seconds.size());
  const double mean = std::accumulate(seconds.begin(), seconds.end(), 0.0) / count;
  double squares = 0;
  for (const double time : seconds) squares += (time - mean) * (time - mean);
  const double median = quantile(seconds, 0.5);
  return {{"median_seconds", median},
          {"min_seconds", quantile(seconds, 0)},
          {"spread", (quantile(seconds, 0.75) - quantile(seconds, 0.25)) / median},
          {"mean_seconds", mean},
          {"stddev_seconds", std::sqrt(squares / std::max(count - 1, 1.0))}};
}

Verifier verifier_for(const Workload& workload, const std::vector<const Variant*>& variants,
                      int threads) {
  show_progress("building the reference for " + workload.name);
  return {
      workload.mesh, workload.topology, {.threads = threads, .residual = any_residual(variants)}};
}

}  // namespace

MeshStudy::MeshStudy(Study& study, std::string kind, const MeshRequest& request,
                     const std::string& order, const std::vector<const Variant*>& variants)
    : study_(study),
      kind_(std::move(kind)),
      workload_(request, order, variants, study.machine().default_team()),
      verifier_(verifier_for(workload_, variants, study.machine().default_team())) {
  {
    const Machine::PinnedTeam alone(study.machine(), 1, study.options().binding);
    Array<double> copy(verifier_.normals().size());
    copy_seconds_ = streaming_copy_seconds(verifier_.normals(), copy, 1);
  }
  const Mesh& mesh = workload_.mesh;
  study.note_mesh(
      {{"name", workload_.name},
       {"order", order},
       {"dimension", mesh.dimension},
       {"nodes", mesh.node_count()},
       {"edges", workload_.topology.edge_count()},
       {"cells", mesh.cell_count()},
       {"boundary_faces", workload_.topology.boundary_faces.size() / std::size_t(mesh.dimension)},
       {"fingerprint", workload_.fingerprint()},
       {"topology_seconds", workload_.topology_seconds},
       {"normals_copy_seconds", copy_seconds_},
       {"reference_sample_interval", verifier_.sample_interval()}});
}

std::string MeshStudy::name_of(const Variant& variant, int threads,
                               const std::string& api_route) const {
  return fmt::format("{}/threads:{}{}/mesh:{}/order:{}/study:{}", variant.name(), threads,
                     api_route.empty() ? "" : "/via:" + api_route, workload_.name, workload_.order,
                     kind_);
}

Json MeshStudy::measure(const Variant& variant, int threads, const std::string& api_route,
                        int repetitions) {
  const Machine& machine = study_.machine();
  const Binding binding = study_.options().binding;
  const Mesh& mesh = workload_.mesh;
  const Topology& topology = workload_.topology;
  const std::string name = name_of(variant, threads, api_route);
  const auto report_step = [&](const char* step) {
    show_progress(
        fmt::format("{} {} at {} threads on {}", step, variant.name(), threads, workload_.name));
  };
  const double bandwidth = study_.measure_bandwidth(threads);

  report_step("planning");
  const Array<Index> own_edges =
      api_route.empty() ? Array<Index>() : edges_for_route(api_route, mesh, topology, threads);
  std::unique_ptr<Kernel> kernel;
  std::optional<Machine::PinnedTeam> team(std::in_place, machine, threads, binding);
  const double room = std::max(
      0.0, available_memory() - double(bytes_of(verifier_.normals(), mesh.points, mesh.points)));
  const double setup_seconds = seconds_for([&] {
    kernel = api_route.empty() ? variant.prepare(mesh, topology, {threads, threads, room})
                               : std::make_unique<ApiKernel>(mesh, own_edges, threads);
  });
  const PlanFacts facts = kernel->facts();

  report_step("verifying");
  Results results(variant, mesh, topology, threads);
  kernel->apply(verifier_.inputs(), results.outputs());
  team.reset();
  if (!own_edges.empty()) results.normals = in_topology_order(results.normals, own_edges, topology);
  const Check worst = worst_of(verifier_.check(variant, results));
  if (!worst.passed()) throw CheckFailed(name + " failed its check of " + describe(worst));

  report_step("timing");
  team.emplace(machine, facts.threads, binding);
  const Outputs<> outputs = results.outputs();
  Json rows = timed_rows(name, repetitions, study_.options().least_seconds,
                         [&] { kernel->apply(verifier_.inputs(), outputs); });
  const std::vector<int> cpus = team->current_cpus();

  Json& record = median_row(rows);
  record.update({{"variant", variant.name()},
                 {"omp_threads", threads},
                 {"via", api_route},
                 {"mesh", workload_.name},
                 {"order", workload_.order},
                 {"study", kind_},
                 {"cells", mesh.cell_count()}});
  record.update(time_statistics(repetition_seconds(rows, record["run_name"])));
  record.update({{"setup_seconds", setup_seconds},
                 {"verification_error", worst.relative_error},
                 {"tolerance_used", worst.tolerance_used},
                 {"threads_used", cpus.size()},
                 {"cpus", fmt::format("{}", fmt::join(cpus, " "))},
                 {"oversubscribed", int(threads > machine.hardware_threads())}});
  // The C interface does not show its plan.
  if (!api_route.empty()) return rows;
  const double bytes = compulsory_bytes(variant, mesh, topology, facts);
  record.update({{"plan_bytes", facts.bytes},
                 {"colors", facts.colors},
                 {"barriers", facts.barriers},
                 {"imbalance", facts.imbalance},
                 {"flops", operations_of(variant, mesh, topology, facts).total()},
                 {"compulsory_bytes", bytes},
                 {"bandwidth_share", bytes / record["median_seconds"].get<double>() / bandwidth}});
  return rows;
}

Json MeshStudy::reference(const Variant& variant, int threads) {
  if (const Json* known = study_.find(name_of(variant, threads, ""))) return *known;
  Json rows = measure(variant, threads, "", std::min(study_.options().repetitions, 3));
  Json brief;
  for (const char* key :
       {"run_name", "median_seconds", "spread", "setup_seconds", "verification_error"})
    brief[key] = median_row(rows)[key];
  study_.context()["references"].push_back(brief);
  return brief;
}

Json MeshStudy::ratios(const Variant& variant, const Json& record) {
  const auto measured = [&](const Variant& other) {
    return name_of(other, 1, "") + "/real_time" == record["run_name"].get<std::string>()
               ? record
               : reference(other, 1);
  };
  const double seconds = record["median_seconds"];
  double baseline_seconds = 0;
  double extra_setup = record["setup_seconds"];
  for (const Variant* baseline : baselines_of(variant)) {
    const Json times = measured(*baseline);
    baseline_seconds += times["median_seconds"].get<double>();
    extra_setup -= times["setup_seconds"].get<double>();
  }
  const double saving = baseline_seconds - seconds;
  const double payoff = saving < 0 ? -1 : extra_setup <= 0 ? 0 : std::ceil(extra_setup / saving);
  Json ratios{{"gain_over_baseline", baseline_seconds / seconds}, {"payoff_calls", payoff}};
  // A second plan at the paper's size, only to time one thread, would take a minute.
  const Variant& serial_form = serial_form_of(variant);
  if (kind_ == "paper" && serial_form.threaded) return ratios;
  const double speedup = measured(serial_form)["median_seconds"].get<double>() / seconds;
  ratios.update(
      {{"speedup", speedup}, {"efficiency", speedup / record["omp_threads"].get<double>()}});
  return ratios;
}

Json MeshStudy::computed_plan_facts(const Variant& variant) const {
  Json facts = Json::object();
  for (const int threads : {64, 256}) {
    show_progress(fmt::format("planning {} for {} threads", variant.name(), threads));
    const Resources resources{
        .threads = threads, .builders = study_.machine().default_team(), .facts_only = true};
    const PlanFacts plan = variant.prepare(workload_.mesh, workload_.topology, resources)->facts();
    // Threads that a small mesh leaves idle count against the balance.
    facts[fmt::format("computed_imbalance_{}", threads)] = plan.imbalance * threads / plan.threads;
    facts[fmt::format("computed_barriers_{}", threads)] = plan.barriers;
    facts[fmt::format("computed_plan_bytes_{}", threads)] = plan.bytes;
  }
  return facts;
}

Json MeshStudy::record(const Variant& variant, int threads, const std::string& api_route) {
  const std::string name = name_of(variant, threads, api_route);
  if (const Json* known = study_.find(name); known != nullptr && known->contains("variant"))
    return *known;
  Json rows;
  try {
    rows = measure(variant, threads, api_route, study_.options().repetitions);
  } catch (const TooLarge& error) {
    study_.note_skipped(name, error.what());
    return {};
  }
  Json& record = median_row(rows);
  record.update(ratios(variant, record));
  if ((kind_ == "bench" || kind_ == "strong") && variant.threaded && api_route.empty()) {
    Json& facts = computed_facts_[variant.name()];
    if (facts.is_null()) facts = computed_plan_facts(variant);
    record.update(facts);
  }
  Json copy = record;
  study_.add_rows(std::move(rows));
  return copy;
}

}  // namespace edgemetrics
