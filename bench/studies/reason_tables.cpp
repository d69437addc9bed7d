#include "bench/studies/reason_tables.hpp"

#include <fmt/format.h>

#include <set>

#include "base/memory.hpp"
#include "bench/terminal/text.hpp"
#include "bench/terminal/warnings.hpp"

namespace edgemetrics {
namespace {

template <class T>
std::optional<T> value_named(const Named<T>& values, const std::string& name) {
  const auto found = std::ranges::find(values, name, &Named<T>::value_type::first);
  return found == values.end() ? std::nullopt : std::optional(found->second);
}

std::string value_text(const Estimate& estimate) {
  return estimate.known() ? fmt::format("{:.2f}", estimate.value) : "-";
}

}  // namespace

std::string traffic_table(const std::vector<const Record*>& records) {
  constexpr auto columns = "{:<38} {:>7} {:>8} {:>7} {:>10} {:>10} {:>12}\n";
  std::string rows;
  for (const Record* record : records) {
    if (!record->traffic_bytes) continue;
    rows += fmt::format(columns, record->variant, record->threads, value_text(record->overhead),
                        value_text(record->scaling), readable_bytes(*record->traffic_bytes),
                        readable_bytes(record->compulsory_bytes.value_or(0)),
                        fmt::format("{:.0f}", record->shared_lines.value_or(0)));
  }
  if (rows.empty()) return rows;
  return "\nwith the traffic and the shared cache lines of one call, which are modelled:\n" +
         fmt::format(columns, "variant", "threads", "overhead", "scaling", "traffic", "compulsory",
                     "shared lines") +
         rows;
}

std::string counter_table(const std::vector<const Record*>& records) {
  constexpr auto columns = "{:<38} {:>7} {:>12}  {}\n";
  std::string rows;
  for (const Record* record : records) {
    const std::string name = record->via.empty() ? record->variant : "  via " + record->via;
    for (const auto& [event, count] : record->counters)
      rows += fmt::format(columns, name, record->threads, fmt::format("{:.6g}", count), event);
  }
  if (rows.empty()) return rows;
  return "\ncounted on all threads of the team:\n" +
         fmt::format(columns, "variant", "threads", "per call", "event") + rows;
}

std::string projection_table(const std::vector<const Record*>& records) {
  constexpr auto columns = "{:<38} {:>7} {:>8} {:>6} {:>16}{}\n";
  std::string rows;
  std::set<std::string> shown;
  for (const Record* record : records) {
    const Projections& projected = record->projected;
    if (projected.speedup.empty() || !shown.insert(record->variant).second) continue;
    const double serial_seconds = record->seconds.value * record->speedup.value;
    for (const auto& [threads, speedup] : projected.speedup) {
      const double bytes = value_named(projected.traffic_bytes, threads)
                               .value_or(record->compulsory_bytes.value_or(unknown));
      std::string remark;
      if (const auto chosen = value_named(projected.chosen, threads)) remark = "  chose " + *chosen;
      if (const auto sweeps = value_named(projected.sweeps_to_tolerance, threads))
        remark = fmt::format("  {:.0f} sweeps", *sweeps);
      rows += fmt::format(
          columns, record->variant, threads, fmt::format("{:.{}f}", speedup, speedup < 10 ? 2 : 1),
          fmt::format("{:.2f}", value_named(projected.work, threads).value_or(unknown)),
          readable_bytes(bytes * speedup / serial_seconds) + "/s", remark);
    }
  }
  if (rows.empty()) return rows;
  return "\n" + wrapped(warning_text("projected") + ":") +
         fmt::format(columns, "projected variant", "threads", "speed-up", "work",
                     "bandwidth needed", "") +
         rows;
}

}  // namespace edgemetrics
