#include "bench/studies/study.hpp"

#include <filesystem>

#include "bench/machine/limits.hpp"
#include "bench/progress.hpp"

namespace edgemetrics {

Study::Study(const Machine& machine, StudyOptions options)
    : machine_(machine),
      options_(std::move(options)),
      results_(new_results(machine, options_.command)) {
  constexpr std::array<const char*, 3> bindings{"compact", "spread", "none"};
  context()["binding"] =
      Machine::user_places_threads() ? "OMP_PLACES" : bindings.at(std::size_t(options_.binding));
  if (options_.checkpoint.empty() || !std::filesystem::exists(options_.checkpoint)) return;
  if (options_.resume) {
    resume();
    return;
  }
  bool unfinished = false;
  try {
    unfinished = load_results(options_.checkpoint)["context"]["complete"] == false;
  } catch (const InvalidArgument&) {
    return;  // not a study, so it is replaced like any output file
  }
  if (unfinished)
    throw InvalidArgument(
        options_.checkpoint +
        " holds an unfinished study; add --resume to go on with it, or remove it");
}

void Study::resume() {
  Json earlier = load_results(options_.checkpoint);
  for (const char* key :
       {"topology", "commit", "compiler", "flags", "simd_target", "openmp_runtime", "binding"}) {
    if (earlier["context"][key] == context()[key]) continue;
    throw InvalidArgument(fmt::format("cannot resume {}: its {} was {}, and is now {}",
                                      options_.checkpoint, key, earlier["context"][key].dump(),
                                      context()[key].dump()));
  }
  results_ = std::move(earlier);
  context()["complete"] = false;
  context()["skipped"] = Json::array();
}

void Study::checkpoint() const {
  if (!options_.checkpoint.empty()) save_results(results_, options_.checkpoint);
}

double Study::measure_bandwidth(int threads) {
  for (const Json& limit : context()["limits"]) {
    if (limit.at("threads") == threads) return limit.at("bytes_per_second");
  }
  show_progress(fmt::format("measuring the memory bandwidth of {} threads", threads));
  const Machine::PinnedTeam team(machine_, threads, options_.binding);
  const double bandwidth = memory_bandwidth(machine_.total_cache_bytes(), threads);
  context()["limits"].push_back({{"threads", threads},
                                 {"bytes_per_second", bandwidth},
                                 {"flops_per_second", peak_flops(threads)}});
  return bandwidth;
}

void Study::add_rows(Json rows) {
  const std::size_t family = records_of(results_).size();
  for (Json& row : rows) {
    row["family_index"] = family;
    results_["benchmarks"].push_back(std::move(row));
  }
  checkpoint();
}

void Study::note_skipped(const std::string& name, const std::string& reason) {
  context()["skipped"].push_back({{"name", name}, {"reason", reason}});
  print_result(fmt::format("skipped {}: {}\n", name, reason));
}

void Study::note_mesh(const Json& mesh) {
  for (const Json& known : context()["meshes"]) {
    if (known.at("name") != mesh["name"] || known.at("order") != mesh["order"]) continue;
    if (known.at("fingerprint") == mesh["fingerprint"]) return;
    throw InvalidArgument(fmt::format("cannot resume {}: the mesh {} has changed",
                                      options_.checkpoint, mesh["name"].dump()));
  }
  context()["meshes"].push_back(mesh);
}

const Json* Study::find(const std::string& name) const {
  const Json run_name = name + "/real_time";
  for (const Json* record : records_of(results_)) {
    if (record->at("run_name") == run_name) return record;
  }
  for (const Json& reference : results_["context"]["references"]) {
    if (reference.at("run_name") == run_name) return &reference;
  }
  return nullptr;
}

}  // namespace edgemetrics
