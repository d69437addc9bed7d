#include "bench/results/comparison.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>
#include <set>

#include "bench/results/verdicts.hpp"

namespace edgemetrics {
namespace {

std::vector<std::string> context_warnings(const ResultsFile& before, const ResultsFile& after) {
  std::vector<std::string> warnings;
  for (const Difference& difference : differences_between(before, after)) {
    if (!spoils_comparing(difference)) continue;
    warnings.push_back(fmt::format("the machines or builds differ in {}: {} and {}",
                                   difference.field, difference.before, difference.after));
  }
  for (const MeshRow& first : before.meshes) {
    for (const MeshRow& second : after.meshes) {
      if (first.name == second.name && first.order == second.order &&
          first.fingerprint != second.fingerprint) {
        warnings.push_back(fmt::format("the meshes named \"{}\" differ in content", first.name));
      }
    }
  }
  return warnings;
}

/// Names records by what tells them apart. A part of the setting with one value in each file does
/// not, so two meshes can be compared.
class RecordKeys {
 public:
  RecordKeys(const ResultsFile& before, const ResultsFile& after,
             std::vector<std::string>& warnings) {
    for (const Part& part : {Part{"mesh", &Setting::mesh}, Part{"order", &Setting::order},
                             Part{"study", &Setting::study}}) {
      const auto values_in = [&](const ResultsFile& results) {
        std::set<std::string> values;
        for (const Record& record : results.records) values.insert(record.setting.*part.second);
        return values;
      };
      const auto first = values_in(before), second = values_in(after);
      if (first.size() > 1 || second.size() > 1) telling_.push_back(part);
      if (first == second) continue;
      warnings.push_back(fmt::format("the files differ in {}: {} and {}", part.first,
                                     fmt::join(first, ", "), fmt::join(second, ", ")));
    }
  }

  std::string operator()(const Record& record) const {
    std::string key = fmt::format("{}/threads:{}", record.variant, record.threads);
    if (!record.via.empty()) key += "/via:" + record.via;
    for (const Part& part : telling_)
      key += fmt::format("/{}:{}", part.first, record.setting.*part.second);
    return key;
  }

 private:
  using Part = std::pair<const char*, std::string Setting::*>;
  std::vector<Part> telling_;
};

template <class Rows, class Test>
const typename Rows::value_type* first_of(const Rows& rows, const Test& test) {
  const auto found = std::find_if(rows.begin(), rows.end(), test);
  return found == rows.end() ? nullptr : &*found;
}

/// Takes the ratios from the records' own rounds if both have them, and else from the limits that
/// opened each run.
std::vector<double> calibration_ratios_for(const ResultsFile& before, const Record& first,
                                           const ResultsFile& after, const Record& second) {
  const Group* a =
      first_of(before.groups, [&](const Group& row) { return row.number == first.group; });
  const Group* b =
      first_of(after.groups, [&](const Group& row) { return row.number == second.group; });
  if (a != nullptr && b != nullptr) {
    const double arithmetic = b->arithmetic_seconds / a->arithmetic_seconds;
    // The copy is as long as the mesh is large.
    return {arithmetic,
            first.cells == second.cells ? b->copy_seconds / a->copy_seconds : arithmetic};
  }
  const auto same_team = [&](const LimitRow& row) { return row.threads == first.threads; };
  const LimitRow* earlier = first_of(before.limits, same_team);
  const LimitRow* later = first_of(after.limits, same_team);
  if (earlier == nullptr || later == nullptr) return {};
  return {earlier->flops_per_second / later->flops_per_second,
          earlier->bytes_per_second / later->bytes_per_second};
}

void add_references(Cohort& cohort, const ResultsFile& before, const Record& first,
                    const ResultsFile& after, const Record& second) {
  for (const Reference& earlier : before.references) {
    for (const Reference& later : after.references) {
      if (earlier.run_name != later.run_name || !earlier.round_ms || !later.round_ms ||
          earlier.round_ms->empty() || later.round_ms->empty() || earlier.group != first.group ||
          later.group != second.group)
        continue;
      const std::string variant = earlier.run_name.substr(0, earlier.run_name.find("/threads:"));
      cohort.rows.push_back({"", variant, *earlier.round_ms, *later.round_ms});
    }
  }
}

}  // namespace

Comparison compare_results(const ResultsFile& before, const ResultsFile& after, double threshold) {
  Comparison comparison{context_warnings(before, after), {}, {}, {}};
  for (const auto& [name, file] : {std::pair{"A", &before}, {"B", &after}}) {
    if (first_of(file->records, [](const Record& row) { return row.disturbed != 0; }) != nullptr)
      comparison.warnings.push_back(
          fmt::format("other processes took the CPUs while {} was measured", name));
  }
  const RecordKeys key_of(before, after, comparison.warnings);
  std::map<std::string, const Record*> unmatched;
  for (const Record& record : after.records) unmatched[key_of(record)] = &record;

  std::map<std::tuple<Setting, int, int>, Cohort> cohorts;
  std::vector<std::string> matched;
  for (const Record& first : before.records) {
    const std::string key = key_of(first);
    const auto partner = unmatched.extract(key);
    (partner ? matched : comparison.only_before).push_back(key);
    if (!partner) continue;
    const Record& second = *partner.mapped();
    Cohort& cohort = cohorts[{first.setting, first.group.value_or(-1), second.group.value_or(-1)}];
    if (cohort.rows.empty()) {
      cohort = {{},
                first.group.has_value(),
                second.group.has_value(),
                calibration_ratios_for(before, first, after, second)};
      add_references(cohort, before, first, after, second);
    }
    cohort.rows.push_back(
        {key, first.variant, first.series.real_ms, second.series.real_ms, first.threads});
  }
  for (const auto& entry : unmatched) comparison.only_after.push_back(entry.first);

  std::map<std::string, Change> changes;
  for (const auto& entry : cohorts) {
    for (const Change& change : judge(entry.second, threshold, matched.size()))
      changes.emplace(change.name, change);
  }
  for (const std::string& key : matched) comparison.changes.push_back(changes.at(key));
  return comparison;
}

}  // namespace edgemetrics
