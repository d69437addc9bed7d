#include "bench/results/results_file.hpp"

#include <dlfcn.h>
#include <hwy/targets.h>
#include <omp.h>

#include <filesystem>
#include <fstream>

#include "bench/machine/build_info.hpp"
#include "bench/measure/timing.hpp"
#include "edgemetrics/errors.hpp"
#include "kernels/ring/simd_target.hpp"
#include "mesh_io/input_file.hpp"
#include "mesh_io/output_file.hpp"

namespace edgemetrics {
namespace {

std::string openmp_runtime() {
  Dl_info library{};
  const bool found = dladdr(dlsym(RTLD_DEFAULT, "omp_get_num_threads"), &library) != 0;
  return fmt::format(
      "{} (OpenMP {})",
      found ? std::filesystem::path(library.dli_fname).filename().string() : "static", _OPENMP);
}

std::string huge_page_mode() {
  std::ifstream setting("/sys/kernel/mm/transparent_hugepage/enabled");
  for (std::string word; setting >> word;) {
    if (word.starts_with('[')) return word.substr(1, word.size() - 2);
  }
  return "unavailable";
}

std::string csv_field(const Json& value) {
  if (!value.is_string()) return value.is_null() ? "" : value.dump();
  const auto& text = value.get_ref<const std::string&>();
  const bool formula = text.find_first_of("=+-@\t\r\n ") == 0;
  std::string field = formula ? R"("')" : R"(")";
  for (const char letter : text) field.append(letter == '"' ? 2 : 1, letter);
  return field + '"';
}

}  // namespace

Json describe_environment(const Machine& machine) {
  return {{"edgemetrics_version", build_version},
          {"commit", build_commit},
          {"compiler", build_compiler},
          {"flags", build_flags},
          {"simd_target", hwy::TargetName(simd_target())},
          {"openmp_runtime", openmp_runtime()},
          {"huge_pages", huge_page_mode()},
          {"topology",
           {{"cpu_model", machine.cpu_model()},
            {"packages", machine.count(HWLOC_OBJ_PACKAGE)},
            {"numa_nodes", machine.count(HWLOC_OBJ_NUMANODE)},
            {"cores", machine.cores()},
            {"hardware_threads", machine.hardware_threads()},
            {"allowed_cpus", machine.allowed_cpus()},
            {"cache_bytes", machine.cache_bytes()}}}};
}

Json new_results(const Machine& machine, const std::string& command) {
  Json context = benchmark_context();
  context.update(
      {{"schema_version", results_schema_version}, {"command", command}, {"complete", false}});
  context.update(describe_environment(machine));
  for (const char* list : {"meshes", "limits", "references", "skipped"})
    context[list] = Json::array();
  return {{"context", context}, {"benchmarks", Json::array()}};
}

Json load_results(const std::string& path) {
  const InputFile file(path);
  try {
    Json results = Json::parse(file.bytes());
    const Json& context = results.at("context");
    const int version = context.at("schema_version");
    if (version != results_schema_version) {
      throw InvalidArgument(fmt::format("{}: its schema version is {}, but this release reads {}",
                                        path, version, results_schema_version));
    }
    for (const char* list : {"meshes", "limits", "references", "skipped"})
      context.at(list).get_ref<const Json::array_t&>();
    for (const Json* record : records_of(results)) {
      for (const char* text : {"variant", "mesh", "order", "study", "via"})
        record->at(text).get_ref<const std::string&>();
      if (!(record->at("median_seconds").get<double>() > 0) ||
          repetition_seconds(results["benchmarks"], record->at("run_name")).empty()) {
        throw InvalidArgument(
            fmt::format("{}: {} has no times", path, record->at("run_name").dump()));
      }
    }
    return results;
  } catch (const Json::exception& error) {
    throw InvalidArgument(path + ": not an edgemetrics results file: " + error.what());
  }
}

void save_results(const Json& results, const std::string& path) {
  OutputFile file(path);
  file.write(results.dump(1, ' ', false, Json::error_handler_t::replace) + "\n");
  file.commit();
}

void save_results_csv(const Json& results, const std::string& path) {
  const auto records = records_of(results);
  std::vector<std::string> columns{"name"};
  for (const Json* record : records) {
    // Our fields follow Google Benchmark's, starting with the variant.
    for (auto field = record->find("variant"); field != record->end(); ++field) {
      if (std::find(columns.begin(), columns.end(), field.key()) == columns.end())
        columns.push_back(field.key());
    }
  }
  OutputFile file(path);
  file.print("{}\n", fmt::join(columns, ","));
  for (const Json* record : records) {
    std::vector<std::string> fields;
    fields.reserve(columns.size());
    for (const std::string& column : columns)
      fields.push_back(csv_field(record->value(column, Json())));
    file.print("{}\n", fmt::join(fields, ","));
  }
  file.commit();
}

std::vector<const Json*> records_of(const Json& results) {
  std::vector<const Json*> records;
  for (const Json& row : results.at("benchmarks")) {
    if (row.value("aggregate_name", "") == "median") records.push_back(&row);
  }
  return records;
}

std::vector<double> repetition_seconds(const Json& rows, const std::string& run_name) {
  std::vector<double> seconds;
  for (const Json& row : rows) {
    if (row.at("run_type") == "iteration" &&
        row.at("run_name").get_ref<const std::string&>() == run_name) {
      seconds.push_back(row.at("real_time").get<double>() / 1e3);
    }
  }
  return seconds;
}

}  // namespace edgemetrics
