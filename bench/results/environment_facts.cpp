#include "bench/results/json.hpp"

namespace edgemetrics {

std::vector<std::pair<std::string, std::string>> facts_of(const Environment& environment) {
  Json all = json_of(environment);
  all.erase("topology");
  all.erase("described_topology");
  all.update(json_of(environment.described_topology.value_or(environment.topology)));
  std::vector<std::pair<std::string, std::string>> facts;
  for (const auto& fact : all.items()) {
    const Json& value = fact.value();
    facts.emplace_back(fact.key(), value.is_string() ? value.get<std::string>() : text_of(value));
  }
  return facts;
}

std::vector<Difference> differences_between(const ResultsFile& before, const ResultsFile& after) {
  const bool both_detailed =
      before.environment.topology.total_cache_bytes && after.environment.topology.total_cache_bytes;
  const auto described = [&](const ResultsFile& results) {
    Json facts = json_of(results.environment);
    for (const char* key :
         {"total_cache_bytes", "cores_per_package", "cores_per_numa_node", "core_kinds"}) {
      if (!both_detailed) facts["topology"].erase(key);
    }
    facts.emplace("described_topology", Json());
    facts["host_name"] = Json::parse(results.host_context).value("host_name", Json());
    return facts;
  };
  const Json first = described(before);
  const Json second = described(after);
  std::vector<Difference> differences;
  for (const auto& fact : first.items()) {
    if (second.contains(fact.key()) && second[fact.key()] != fact.value())
      differences.push_back({fact.key(), text_of(fact.value()), text_of(second[fact.key()])});
  }
  return differences;
}

bool spoils_resuming(const Difference& difference) {
  return difference.field != "host_name" && difference.field != "huge_pages";
}

bool spoils_comparing(const Difference& difference) {
  return difference.field != "commit" && difference.field != "edgemetrics_version";
}

}  // namespace edgemetrics
