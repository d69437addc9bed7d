#include "bench/studies/study.hpp"

#include <filesystem>

#include "bench/machine/limits.hpp"
#include "bench/terminal/progress.hpp"
#include "bench/terminal/text.hpp"

namespace edgemetrics {

Study::Study(const Machine& machine, StudyOptions options)
    : options_(std::move(options)),
      placement_(machine, options_.binding),
      results_(new_results(Environment::of(placement_), options_.command)) {
  if (placement_.binding() == Binding::none && !machine.core_kinds().empty()) {
    warn(
        "this CPU has cores of several kinds, and the program does not place the threads. A loop "
        "on "
        "one thread may run on a slow core, which inflates every ratio over it");
  }
  if (options_.unfinished == Unfinished::replace || !std::filesystem::exists(options_.json)) return;
  if (options_.unfinished == Unfinished::resume) {
    resume();
    return;
  }
  try {
    if (load_results(options_.json).complete) return;
  } catch (const InvalidArgument&) {
    return;  // not a study, so it is replaced like any output file
  }
  throw InvalidArgument(options_.json +
                        " holds an unfinished study; add --resume to go on with it, or remove it");
}

void Study::resume() {
  ResultsFile earlier = load_results(options_.json);
  for (const Difference& difference : differences_between(earlier, results_)) {
    if (!spoils_resuming(difference)) continue;
    throw InvalidArgument(fmt::format("cannot resume {}: its {} was {}, and is now {}",
                                      options_.json, difference.field, difference.before,
                                      difference.after));
  }
  results_ = std::move(earlier);
  results_.complete = false;
  results_.skipped.clear();
}

void Study::save() const {
  if (!options_.json.empty()) save_results(results_, options_.json);
  if (!options_.csv.empty()) save_results_csv(results_, options_.csv);
}

void Study::finish() {
  results_.complete = true;
  save();
}

double Study::measure_bandwidth(int threads) {
  for (const LimitRow& limit : results_.limits) {
    if (limit.threads == threads) return limit.bytes_per_second;
  }
  show_progress(fmt::format("measuring the memory bandwidth of {} threads", threads));
  const PinnedTeam team(placement_, threads);
  const double bandwidth = memory_bandwidth(machine().total_cache_bytes(), threads);
  results_.limits.push_back({threads, bandwidth, peak_flops(threads)});
  return bandwidth;
}

void Study::note_skipped(const std::string& name, const std::string& reason) {
  results_.skipped.push_back({name, reason});
  print_result(wrapped(fmt::format("skipped {}: {}", name, reason)));
}

bool Study::knows_mesh(const MeshRow& mesh) const {
  for (const MeshRow& known : results_.meshes) {
    if (known.name != mesh.name || known.order != mesh.order) continue;
    if (known.fingerprint == mesh.fingerprint) return true;
    throw InvalidArgument(
        fmt::format("cannot resume {}: the mesh \"{}\" has changed", options_.json, mesh.name));
  }
  return false;
}

std::vector<Benchmark> Study::lacking(const Step& step) const {
  const Setting setting{step.sweep.mesh.display_name(), step.order(), step.kind};
  std::vector<Benchmark> benchmarks = step.sweep.benchmarks(step.size);
  std::erase_if(benchmarks,
                [&](const Benchmark& one) { return find(run_name_of(one, setting)) != nullptr; });
  return benchmarks;
}

const Record* Study::find(const std::string& run_name) const {
  for (const Record& record : results_.records) {
    if (record.run_name == run_name) return &record;
  }
  return nullptr;
}

}  // namespace edgemetrics
