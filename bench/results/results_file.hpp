// A results file: Google Benchmark's JSON, with our facts in `context` and, as counters, in each
// benchmark's `median` row. docs/results-format.md lists them.
#pragma once

#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "bench/machine/machine.hpp"

namespace edgemetrics {

using Json = nlohmann::ordered_json;

inline constexpr int results_schema_version = 1;

/// The build and the machine.
Json describe_environment(const Machine& machine);

/// With a context and no benchmarks.
Json new_results(const Machine& machine, const std::string& command);

/// Throws InvalidArgument for anything but a results file of a known schema.
Json load_results(const std::string& path);

void save_results(const Json& results, const std::string& path);

/// One line per record. Text that a spreadsheet would run as a formula gets a leading apostrophe.
void save_results_csv(const Json& results, const std::string& path);

/// The median rows.
std::vector<const Json*> records_of(const Json& results);

/// The time of each repetition of a record, in seconds.
std::vector<double> repetition_seconds(const Json& rows, const std::string& run_name);

}  // namespace edgemetrics
