#include "bench/studies/record_table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "base/memory.hpp"

namespace edgemetrics {
namespace {

std::string remarks_on(const Record& record) {
  std::string remarks;
  if (record.oversubscribed != 0) remarks += "  oversubscribed";
  if (record.threads_used < record.threads)
    remarks += fmt::format("  used {} threads", record.threads_used);
  if (record.threads == 1) return remarks;
  if (record.speedup.is_below(exactly_one)) remarks += "  loses to serial";
  if (record.speedup.low <= 1 && record.speedup.high >= 1) remarks += "  ties with serial";
  return remarks;
}

}  // namespace

std::string interval_text(const Estimate& estimate) {
  return std::isnan(estimate.low) ? "-" : fmt::format("{:.2f}-{:.2f}", estimate.low, estimate.high);
}

std::string estimate_text(const Estimate& estimate) {
  if (!estimate.known()) return "-";
  if (!(estimate.low < estimate.high)) return fmt::format("{:.2f}", estimate.value);
  return fmt::format("{:.2f} ({})", estimate.value, interval_text(estimate));
}

std::string record_table(const std::vector<const Record*>& records) {
  std::string text =
      fmt::format("{:<35} {:>7} {:>10} {:>6} {:>8} {:>8} {:>7} {:>10} {:>9} {:>8} {:>12} {:>11}\n",
                  "variant", "threads", "median ms", "spread", "ns/cell", "speed-up", "gain",
                  "set-up ms", "plan", "error", "speed-up 95%", "gain 95%");
  for (const Record* record : records) {
    const double seconds = record->seconds.value;
    text += fmt::format(
        "{:<35} {:>7} {:>10.4g} {:>5.0f}% {:>8.2f} {:>8.2f} {:>7.2f} {:>10.3g} {:>9} {:>8.1e} "
        "{:>12} {:>11}{}\n",
        record->via.empty() ? record->variant : "  via " + record->via, record->threads,
        1e3 * seconds, 100 * record->spread, 1e9 * seconds / double(record->cells),
        record->speedup.value, record->gain.value, 1e3 * record->setup_seconds,
        record->plan_bytes ? readable_bytes(double(*record->plan_bytes)) : "-",
        record->verification_error, interval_text(record->speedup), interval_text(record->gain),
        remarks_on(*record));
  }
  return text;
}

std::string winners_text(const std::vector<const Record*>& records) {
  std::map<std::string, std::vector<const Record*>> by_quantity;
  for (const Record* record : records) {
    if (record->via.empty() && record->oversubscribed == 0 && !std::isnan(record->gain.low))
      by_quantity[record->variant.substr(0, record->variant.find('/'))].push_back(record);
  }
  std::string text;
  for (auto& [quantity, field] : by_quantity) {
    if (field.size() < 2) continue;
    std::sort(field.begin(), field.end(),
              [](const Record* a, const Record* b) { return a->gain.value > b->gain.value; });
    std::vector<std::string> leaders;
    for (const Record* record : field) {
      if (!record->gain.is_below(field.front()->gain))
        leaders.push_back(fmt::format("{} on {}", record->variant, record->threads));
    }
    text += fmt::format("fastest {}: {}{}\n", quantity, leaders.size() > 1 ? "a tie of " : "",
                        fmt::join(leaders, ", "));
  }
  return text;
}

std::string noise_text(const ResultsFile& results, const Setting& setting) {
  std::string text;
  for (const Group& group : results.groups) {
    if (group.setting != setting) continue;
    const Estimate& twin = group.twin_ratio;
    text += group.rounds == 1
                ? "1 round, which gives no intervals\n"
                : fmt::format("{} rounds; noise: {} over its twin is {:.3f} ({:.3f}-{:.3f})\n",
                              group.rounds, group.twin, twin.value, twin.low, twin.high);
    if (group.slower_turn)
      text += fmt::format("its slower turn in a round takes {:.2f} times the faster\n",
                          *group.slower_turn);
  }
  return text;
}

}  // namespace edgemetrics
