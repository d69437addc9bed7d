#include "bench/studies/study.hpp"

#include <filesystem>

#include "base/memory.hpp"
#include "bench/machine/limits.hpp"
#include "bench/terminal/progress.hpp"
#include "bench/terminal/text.hpp"
#include "bench/terminal/warnings.hpp"
#include "mesh_io/names.hpp"

namespace edgemetrics {

namespace {

/// A container's mounted file must exist before the first run, so it starts empty.
bool holds_something(const std::string& path) {
  std::error_code missing;
  return std::filesystem::file_size(path, missing) > 0 && !missing;
}

}  // namespace

Study::Study(const Machine& machine, StudyOptions options)
    : options_(std::move(options)),
      placement_(machine, options_.binding),
      results_(new_results(Environment::of(placement_), options_.command)) {
  if (!options_.dry_run) warn_of_machine();
  const auto open = [&](const std::string& path, ResultsOutput::Format format, bool resumes) {
    if (path.empty()) return;
    if (!options_.dry_run) {
      outputs_.emplace_back(path, format, options_.command, resumes);
    } else if (!resumes) {
      ResultsOutput::require_replaceable(path, options_.command);
    }
  };
  open(options_.json, write_results, options_.resume);
  open(options_.csv, write_results_csv, false);
  if (options_.resume && holds_something(options_.json)) resume();
}

void Study::warn_of_machine() const {
  if (machine().is_elsewhere()) warn(warning_text("described_machine", machine().described_by()));
  if (!machine().knows_cache_size())
    warn(warning_text("assumed_cache") + ": " +
         readable_bytes(double(machine().total_cache_bytes())));
  if (placement_.binding() == Binding::none && !machine().core_kinds().empty()) {
    warn(
        "this CPU has cores of several kinds, and the program does not place the threads. A loop "
        "on one thread may run on a slow core, which inflates every ratio over it");
  }
}

void Study::resume() {
  ResultsFile earlier = load_results(options_.json);
  // A plan made on the login node cannot know the job's surroundings.
  const bool plans_for_elsewhere = options_.dry_run && machine().is_elsewhere();
  for (const Difference& difference : differences_between(earlier, results_)) {
    if (plans_for_elsewhere || !spoils_resuming(difference)) continue;
    throw InvalidArgument(fmt::format("cannot resume {}: its {} was {}, and is now {}",
                                      options_.json, difference.field, difference.before,
                                      difference.after));
  }
  if (!is_scale(earlier.command)) {
    throw InvalidArgument(
        fmt::format("cannot resume {}: it is no study of scale, but comes from {}", options_.json,
                    printable(earlier.command)));
  }
  results_ = std::move(earlier);
  results_.complete = false;
  results_.skipped.clear();
}

void Study::save() {
  for (ResultsOutput& output : outputs_) output.save(results_);
}

void Study::finish() {
  results_.complete = std::none_of(results_.groups.begin(), results_.groups.end(),
                                   [](const Group& group) { return group.cut_short.has_value(); });
  if (!results_.complete)
    warn("the study stays unfinished: this run's options leave out records that were cut short");
  for (ResultsOutput& output : outputs_) output.finish(results_);
  for (const ResultsOutput& output : outputs_) output.require_kept_its_name();
}

double Study::measure_bandwidth(int threads) {
  for (const LimitRow& limit : results_.limits) {
    if (limit.threads == threads) return limit.bytes_per_second;
  }
  show_progress(fmt::format("measuring the memory bandwidth of {} threads", threads));
  const PinnedTeam team(placement_, threads);
  const double bandwidth = memory_bandwidth(machine().total_cache_bytes(), threads);
  results_.limits.push_back({threads, bandwidth, peak_flops(threads), barrier_seconds(threads)});
  return bandwidth;
}

void Study::note_skipped(const std::string& name, const std::string& reason) {
  results_.skipped.push_back({name, reason});
  print_result(wrapped(fmt::format("skipped {}: {}", name, reason)));
}

void Study::keep_to_mesh(const MeshIdentity& mesh) {
  const MeshIdentity before = results_.studied_mesh.value_or(mesh);
  if (before.name != mesh.name) {
    throw InvalidArgument(fmt::format("cannot resume {}: its mesh was \"{}\", and is now \"{}\"",
                                      options_.json, printable(before.name), printable(mesh.name)));
  }
  if (before.fingerprint != mesh.fingerprint) {
    throw InvalidArgument(
        fmt::format("cannot resume {}: the mesh \"{}\" has changed", options_.json, mesh.name));
  }
  results_.studied_mesh = mesh;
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
  const Setting setting{step.experiment.mesh.display_name(), step.order(), step.kind};
  std::vector<Benchmark> benchmarks = step.experiment.benchmarks(step.size);
  std::erase_if(benchmarks,
                [&](const Benchmark& one) { return has_whole(run_name_of(one, setting)); });
  return benchmarks;
}

bool Study::has_whole(const std::string& run_name) const {
  const Record* record = find(run_name);
  return record != nullptr &&
         std::none_of(results_.groups.begin(), results_.groups.end(), [&](const Group& group) {
           return group.cut_short && group.number == record->group;
         });
}

void Study::forget(const std::string& run_name) {
  const Record* record = find(run_name);
  if (record == nullptr) return;
  const std::optional<int> number = record->group;
  const auto in_its_group = [&](const auto& row) { return row.group == number; };
  results_.records.erase(results_.records.begin() + (record - results_.records.data()));
  if (std::any_of(results_.records.begin(), results_.records.end(), in_its_group)) return;
  std::erase_if(results_.references, in_its_group);
  std::erase_if(results_.groups, [&](const Group& group) { return group.number == number; });
}

const Record* Study::find(const std::string& run_name) const {
  for (const Record& record : results_.records) {
    if (record.run_name == run_name) return &record;
  }
  return nullptr;
}

}  // namespace edgemetrics
