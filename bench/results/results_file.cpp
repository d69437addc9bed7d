#include "bench/results/results_file.hpp"

#include <map>

#include "bench/measure/timing.hpp"
#include "bench/results/json.hpp"
#include "mesh_io/input_file.hpp"
#include "mesh_io/output_file.hpp"

namespace edgemetrics {
namespace {

/// Adds the rows as Google Benchmark writes them: one per repetition, which is a round, and then
/// the aggregates.
void add_benchmark_rows(const Record& record, std::size_t family, Json& rows) {
  const Series& series = record.series;
  const std::size_t rounds = series.real_ms.size();
  const auto new_row = [&](const std::string& suffix, const char* type) -> Json& {
    rows.push_back({{"name", record.run_name + suffix},
                    {"family_index", family},
                    {"per_family_instance_index", 0},
                    {"run_name", record.run_name},
                    {"run_type", type},
                    {"repetitions", rounds}});
    return rows.back();
  };
  const auto times = [](std::int64_t iterations, double real, double cpu) {
    return Json{
        {"iterations", iterations}, {"real_time", real}, {"cpu_time", cpu}, {"time_unit", "ms"}};
  };
  for (std::size_t round = 0; round < rounds; ++round) {
    Json& row = new_row("", "iteration");
    row.update({{"repetition_index", round}, {"threads", 1}});
    row.update(times(series.calls_per_round, series.real_ms[round], series.cpu_ms[round]));
  }
  using Times = const std::vector<double>&;
  const auto aggregate = [&](const std::string& name, const char* unit,
                             double (*of)(Times)) -> Json& {
    Json& row = new_row("_" + name, "aggregate");
    row.update({{"threads", 1}, {"aggregate_name", name}, {"aggregate_unit", unit}});
    row.update(times(std::int64_t(rounds), of(series.real_ms), of(series.cpu_ms)));
    return row;
  };
  if (rounds > 1) aggregate("mean", "time", mean_of);
  aggregate("median", "time", [](Times all) { return quantile(all, 0.5); }).update(json_of(record));
  if (rounds == 1) return;
  aggregate("stddev", "time", deviation_of);
  aggregate("cv", "percentage", [](Times all) { return deviation_of(all) / mean_of(all); });
}

std::vector<Record> records_in(const Json& rows, const std::string& path) {
  std::vector<Record> records;
  std::map<std::string, Series> series;
  for (const Json& row : rows.get_ref<const Json::array_t&>()) {
    if (row.at("run_type") == "iteration") {
      Series& own = series[row.at("run_name")];
      own.calls_per_round = row.at("iterations");
      own.real_ms.push_back(row.at("real_time"));
      own.cpu_ms.push_back(row.at("cpu_time"));
    } else if (row.value("aggregate_name", "") == "median") {
      read_json(row, records.emplace_back());
      records.back().run_name = row.at("run_name");
    }
  }
  for (Record& record : records) {
    record.series = series[record.run_name];
    const std::vector<double>& times = record.series.real_ms;
    if (!(record.seconds.value > 0) || times.empty() || !(quantile(times, 0) > 0))
      throw InvalidArgument(fmt::format("{}: {} has no times", path, text_of(record.run_name)));
  }
  return records;
}

/// Objects are opened down to their lists of rows; everything else takes one line.
// NOLINTNEXTLINE(misc-no-recursion): the file is three objects deep
void write_by_rows(OutputFile& file, const Json& value, const std::string& indent) {
  const bool rows = value.is_array() && !value.empty() && value.front().is_object();
  if (!rows && !value.is_object()) return file.write(text_of(value));
  const char* before = rows ? "[\n" : "{\n";
  for (const auto& item : value.items()) {
    file.print("{}{} ", std::exchange(before, ",\n"), indent);
    if (rows) {
      file.write(text_of(item.value()));
    } else {
      file.print("{}: ", text_of(item.key()));
      write_by_rows(file, item.value(), indent + " ");
    }
  }
  file.print("\n{}{}", indent, rows ? "]" : "}");
}

}  // namespace

ResultsFile new_results(const Environment& environment, const std::string& command) {
  ResultsFile results;
  results.host_context = text_of(Json::parse(empty_benchmark_report()).at("context"));
  results.command = command;
  results.environment = environment;
  return results;
}

// Each version only added fields, so one reader serves all.
ResultsFile load_results(const std::string& path) {
  const InputFile file(path);
  try {
    const Json document = Json::parse(file.bytes());
    const Json& context = document.at("context");
    const int version = context.at("schema_version");
    if (version < 1 || version > results_schema_version) {
      throw InvalidArgument(
          fmt::format("{}: its schema version is {}, but this release reads 1 to {}", path, version,
                      results_schema_version));
    }
    ResultsFile results;
    read_json(context, results);
    Json host = context;
    const Json ours = json_of(results);
    for (const auto& field : ours.items()) host.erase(field.key());
    results.host_context = text_of(host);
    results.records = records_in(document.at("benchmarks"), path);
    return results;
  } catch (const Json::exception& error) {
    throw InvalidArgument(path + ": not an edgemetrics results file: " + error.what());
  }
}

void write_results(const ResultsFile& results, OutputFile& file) {
  Json context = Json::parse(results.host_context);
  context["schema_version"] = results_schema_version;
  context.update(json_of(results));
  Json document{{"context", context}, {"benchmarks", Json::array()}};
  for (std::size_t family = 0; family < results.records.size(); ++family)
    add_benchmark_rows(results.records[family], family, document["benchmarks"]);
  write_by_rows(file, document, "");
  file.write("\n");
}

}  // namespace edgemetrics
