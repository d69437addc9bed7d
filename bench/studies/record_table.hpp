// Records as the terminal shows them.
#pragma once

#include "bench/results/results_file.hpp"

namespace edgemetrics {

/// Returns text such as "1.26 (1.21-1.34)".
std::string estimate_text(const Estimate& estimate);

/// A line per record, with marks only where the intervals bear them out.
std::string record_table(const std::vector<const Record*>& records);

/// Names the fastest variant of each quantity that has a choice, and the first few that tie with
/// it.
std::string winners_text(const std::vector<const Record*>& records);

/// The text is empty unless the records are those of a team in a weak study.
std::string weak_efficiency_text(const std::vector<const Record*>& records);

/// Gives the rounds and the noise of each group of this setting.
std::string rounds_text(const ResultsFile& results, const Setting& setting);

/// The text is empty if this setting had enough rounds, on a steady machine that it had to itself.
std::string noise_warnings(const ResultsFile& results, const Setting& setting);

}  // namespace edgemetrics
