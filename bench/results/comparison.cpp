#include "bench/results/comparison.hpp"

#include <fmt/format.h>

#include <cmath>
#include <map>
#include <set>

#include "bench/measure/statistics.hpp"

namespace edgemetrics {
namespace {

constexpr double significance = 0.05;

std::set<std::string> values_of(const Json& results, const char* field) {
  std::set<std::string> values;
  for (const Json* record : records_of(results))
    values.insert(record->at(field).get<std::string>());
  return values;
}

std::vector<std::string> context_warnings(const Json& before, const Json& after) {
  std::vector<std::string> warnings;
  for (const char* key : {"host_name", "topology", "simd_target", "huge_pages", "binding",
                          "compiler", "flags", "openmp_runtime"}) {
    const Json first = before.value(key, Json());
    const Json second = after.value(key, Json());
    if (first != second)
      warnings.push_back(fmt::format("the machines or builds differ in {}: {} and {}", key,
                                     first.dump(), second.dump()));
  }
  for (const Json& first : before.at("meshes")) {
    for (const Json& second : after.at("meshes")) {
      if (first.at("name") == second.at("name") && first.at("order") == second.at("order") &&
          first.at("fingerprint") != second.at("fingerprint")) {
        warnings.push_back(
            fmt::format("the meshes named {} differ in content", first.at("name").dump()));
      }
    }
  }
  return warnings;
}

Change judge(const std::string& name, const std::vector<double>& before,
             const std::vector<double>& after, double threshold) {
  const auto spread = [](const std::vector<double>& times) {
    return quantile(times, 0.75) - quantile(times, 0.25);
  };
  Change change{name, quantile(before, 0.5), quantile(after, 0.5), rank_test(before, after),
                Verdict::same};
  const double difference = std::abs(change.seconds_after - change.seconds_before);
  if (difference <= threshold * change.seconds_before ||
      difference <= spread(before) + spread(after))
    return change;
  if (change.p_value < significance) {
    change.verdict =
        change.seconds_after > change.seconds_before ? Verdict::slower : Verdict::faster;
  } else if (rank_test(std::vector<double>(before.size(), 0),
                       std::vector<double>(after.size(), 1)) >= significance) {
    change.verdict = Verdict::too_few_runs;
  }
  return change;
}

}  // namespace

Comparison compare_results(const Json& before, const Json& after, double threshold) {
  Comparison comparison{context_warnings(before.at("context"), after.at("context")), {}, {}, {}};
  // A field with one value in each file cannot tell records apart, so two meshes can be compared.
  std::vector<const char*> telling{"via"};
  for (const char* field : {"mesh", "order", "study"}) {
    const auto first = values_of(before, field);
    const auto second = values_of(after, field);
    if (first.size() > 1 || second.size() > 1) telling.push_back(field);
    if (first == second) continue;
    comparison.warnings.push_back(fmt::format("the files differ in {}: {} and {}", field,
                                              fmt::join(first, ", "), fmt::join(second, ", ")));
  }
  const auto key_of = [&](const Json& record) {
    std::string key = fmt::format("{}/threads:{}", record.at("variant").get<std::string>(),
                                  record.at("omp_threads").dump());
    for (const char* field : telling) {
      if (const std::string value = record.at(field); !value.empty())
        key += fmt::format("/{}:{}", field, value);
    }
    return key;
  };
  std::map<std::string, const Json*> unmatched;
  for (const Json* record : records_of(after)) unmatched[key_of(*record)] = record;
  for (const Json* record : records_of(before)) {
    const std::string key = key_of(*record);
    if (const auto partner = unmatched.extract(key)) {
      comparison.changes.push_back(judge(
          key, repetition_seconds(before["benchmarks"], record->at("run_name")),
          repetition_seconds(after["benchmarks"], partner.mapped()->at("run_name")), threshold));
    } else {
      comparison.only_before.push_back(key);
    }
  }
  for (const auto& entry : unmatched) comparison.only_after.push_back(entry.first);
  return comparison;
}

}  // namespace edgemetrics
