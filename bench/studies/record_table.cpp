#include "bench/studies/record_table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

#include "base/memory.hpp"
#include "bench/terminal/text.hpp"
#include "bench/terminal/warnings.hpp"

namespace edgemetrics {
namespace {

constexpr std::size_t most_named_ties = 3;

std::string ratio_text(double ratio) {
  // Two unequal rounds can give an interval that reaches this far.
  if (ratio >= 99999.5) return fmt::format("{:.0e}", ratio);
  return fmt::format("{:.{}f}", ratio, ratio < 9.995 ? 2 : ratio < 99.95 ? 1 : 0);
}

/// An entry wider than its column takes its space from the row's padding.
std::string squeezed(std::string row) {
  for (std::size_t gap;
       row.find('\n') > terminal_columns && (gap = row.rfind("  ")) != std::string::npos;)
    row.erase(gap, 1);
  return row;
}

std::string algorithm_of(const Record& record) {
  return record.variant.substr(0, record.variant.rfind('/'));
}

/// Whether `automatic` or `fastest` chose a strategy that has a record of its own.
bool repeats_its_choice(const Record& record, const std::vector<const Record*>& records) {
  return record.chosen && std::ranges::any_of(records, [&](const Record* other) {
           return other->threads == record.threads &&
                  other->variant == algorithm_of(record) + "/" + record.chosen.value_or("");
         });
}

/// Two records tie if their ratio within rounds may be 1, and they are close. A wide interval shows
/// only that the machine was noisy. The report has the same rule, in scaling.py.
bool are_tied(const Record& slower, const Record& faster) {
  if (faster.gain.value > widest_tie() * slower.gain.value) return false;
  if (!slower.group || slower.group != faster.group) return !slower.gain.is_below(faster.gain);
  return !exactly_one.is_below(ratio_of_rounds(slower.series.real_ms, faster.series.real_ms));
}

/// Continues a sentence that starts with the name of a sweep.
std::string convergence_text(const Record& record) {
  const std::string solve =
      record.sweeps_to_tolerance
          ? fmt::format("Three orders take {} sweeps, or {}", *record.sweeps_to_tolerance,
                        readable_seconds(record.seconds_to_tolerance.value_or(0)))
          : "It does not reach three orders";
  return fmt::format(" leaves {:.3f} of the residual, in {} times the time to read its matrix. {}",
                     record.residual_reduction.value_or(0), estimate_text(record.over_floor),
                     solve);
}

/// Adds what each mark means to `legend`.
std::string marks_on(const Record& record, std::set<std::string>& legend) {
  std::string marks;
  const auto mark = [&](bool applies, char sign, const std::string& meaning) {
    if (!applies) return;
    marks += sign;
    legend.insert(fmt::format("{} {}", sign, meaning));
  };
  const bool team = record.threads > 1 && record.oversubscribed == 0 && record.disturbed == 0;
  mark(record.oversubscribed != 0, '!', "oversubscribed");
  mark(record.disturbed != 0, '?',
       "other processes took the CPUs, so this row says nothing about scaling");
  mark(team && record.speedup.is_below(exactly_one), '<', "loses to serial");
  mark(team && record.speedup.low <= 1 && record.speedup.high >= 1, '=', "ties with serial");
  mark(
      record.threads_used < record.threads, '*',
      fmt::format("{} used {} of {} threads", record.variant, record.threads_used, record.threads));
  return marks.empty() ? marks : " " + marks;
}

}  // namespace

std::string estimate_text(const Estimate& estimate) {
  if (!estimate.known()) return "-";
  if (!(estimate.low < estimate.high)) return ratio_text(estimate.value);
  return fmt::format("{} ({}-{})", ratio_text(estimate.value), ratio_text(estimate.low),
                     ratio_text(estimate.high));
}

std::string record_table(const std::vector<const Record*>& records) {
  // The heading "threads" reaches into the names' column.
  constexpr auto rest = " {:>7} {:>16} {:>16} {:>7} {:>8}{}\n";
  std::string text =
      fmt::format("{:<30} threads", "variant") +
      fmt::format(rest, "time", "speed-up (95%)", "gain (95%)", "set-up", "plan", "");
  std::set<std::string> legend;
  double worst_error = 0;
  for (const Record* record : records) {
    const std::string name = record->via.empty() ? record->variant : "  via " + record->via;
    std::string row = fmt::format("{} {:>{}}", name, record->threads,
                                  37 - std::min<std::size_t>(name.size(), 36));
    row +=
        fmt::format(rest, readable_seconds(record->seconds.value), estimate_text(record->speedup),
                    estimate_text(record->gain), readable_seconds(record->setup_seconds),
                    record->plan_bytes ? readable_bytes(double(*record->plan_bytes)) : "-",
                    marks_on(*record, legend));
    text += squeezed(row);
    if (record->simd_gain.known() && record->disturbed == 0) {
      legend.insert(fmt::format("{}: SIMD and prefetching gain {}; threads give the speed-up",
                                algorithm_of(*record), estimate_text(record->simd_gain)));
    }
    const std::string where = record->variant + " on " + threads_text(record->threads);
    if (record->chosen) legend.insert(fmt::format("{} chose {}", where, *record->chosen));
    if (record->residual_reduction) legend.insert(wrapped(where + convergence_text(*record)));
    if (record->checked_against == "plain loop")
      legend.insert(record->contest + " has no reference, and was checked against its plain loop");
    worst_error = std::max(worst_error, record->verification_error);
  }
  for (const std::string& line : legend) text += line.ends_with('\n') ? line : line + "\n";
  return text +
         fmt::format("all verified; the worst entry's relative error is {:.1e}\n", worst_error);
}

std::string winners_text(const std::vector<const Record*>& records) {
  std::map<std::string, std::vector<const Record*>> by_quantity;
  for (const Record* record : records) {
    if (record->via.empty() && record->oversubscribed == 0 && !std::isnan(record->gain.low) &&
        !repeats_its_choice(*record, records))
      by_quantity[record->contest].push_back(record);
  }
  std::string text;
  for (auto& [quantity, field] : by_quantity) {
    const auto is_disturbed = [](const Record* record) { return record->disturbed != 0; };
    if (field.size() < 2 || std::any_of(field.begin(), field.end(), is_disturbed)) continue;
    std::sort(field.begin(), field.end(),
              [](const Record* a, const Record* b) { return a->gain.value > b->gain.value; });
    std::vector<std::string> leaders;
    for (const Record* record : field) {
      if (record == field.front() || are_tied(*record, *field.front()))
        leaders.push_back(record->variant + " on " + threads_text(record->threads));
    }
    if (const std::size_t ties = leaders.size(); ties > most_named_ties) {
      leaders.resize(most_named_ties);
      leaders.push_back(fmt::format("and {} more", ties - most_named_ties));
    }
    text += wrapped(fmt::format("fastest {}: {}{}", quantity, leaders.size() > 1 ? "a tie of " : "",
                                fmt::join(leaders, ", ")));
  }
  return text;
}

std::string weak_efficiency_text(const std::vector<const Record*>& records) {
  std::string text;
  for (const Record* record : records) {
    if (record->weak_efficiency.known())
      text +=
          fmt::format("  {:<35} {}{}\n", record->variant, estimate_text(record->weak_efficiency),
                      record->disturbed != 0 ? " ?" : "");
  }
  if (text.empty()) return text;
  return "efficiency T(1)/T(p) at equal load; the two times come from different rounds:\n" + text;
}

std::string rounds_text(const ResultsFile& results, const Setting& setting) {
  std::string text;
  for (const Group& group : results.groups) {
    if (group.setting != setting) continue;
    const Estimate& control = group.control_ratio;
    text +=
        group.rounds == 1
            ? "1 round, which gives no intervals\n"
            : fmt::format("{} rounds; noise: {} over its control is {:.3f} ({:.3f}-{:.3f})\n",
                          group.rounds, group.control, control.value, control.low, control.high);
    if (group.slower_turn)
      text += fmt::format("its slower turn in a round takes {:.2f} times the faster\n",
                          *group.slower_turn);
  }
  return text;
}

std::string noise_warnings(const ResultsFile& results, const Setting& setting) {
  std::string text;
  // Several groups of rounds may give the same warning.
  const auto add = [&](const std::string& warning) {
    const std::string lines = wrapped("warning: " + warning);
    if (text.find(lines) == std::string::npos) text += lines;
  };
  const auto percent = [](double share) { return fmt::format("{:.0f}", 100 * share); };
  for (const Group& group : results.groups) {
    if (group.setting != setting) continue;
    if (const double coverage = sure_coverage(group.rounds); group.rounds > 1 && coverage < 0.95)
      add(warning_text("few_rounds", std::to_string(group.rounds), percent(coverage)));
    if (const double distance = std::abs(group.control_ratio.value - 1);
        distance > most_control_distance())
      add(warning_text("unsteady", percent(distance), setting.mesh));
  }
  bool unwatched = false;
  double most_lost = 0;
  for (const Record& record : results.records) {
    if (record.setting != setting) continue;
    unwatched = unwatched || (record.watched == 0 && record.oversubscribed == 0);
    if (record.disturbed != 0) most_lost = std::max(most_lost, record.time_lost.value_or(0));
  }
  if (unwatched) add(warning_text("unwatched"));
  if (most_lost > 0) add(warning_text("disturbed", percent(most_lost), setting.mesh));
  return text;
}

}  // namespace edgemetrics
