// Records as the terminal shows them.
#pragma once

#include "bench/results/results_file.hpp"

namespace edgemetrics {

/// For instance "1.26 (1.21-1.34)".
std::string estimate_text(const Estimate& estimate);

/// A line per record, with marks only where the intervals bear them out.
std::string record_table(const std::vector<const Record*>& records);

/// For each quantity with a choice, the fastest variant and the first few whose gains tie with it.
std::string winners_text(const std::vector<const Record*>& records);

/// Empty unless the records are of a weak sweep's team.
std::string weak_efficiency_text(const std::vector<const Record*>& records);

/// For each group of this setting, its rounds and their noise.
std::string rounds_text(const ResultsFile& results, const Setting& setting);

/// Empty if this setting had enough rounds, on a steady machine that it had to itself.
std::string noise_warnings(const ResultsFile& results, const Setting& setting);

}  // namespace edgemetrics
