// The warnings that both the program and the report give. Their words and their limits stand once,
// in python/edgemetrics/report/warnings.json, which the build embeds.
#pragma once

#include <string>

namespace edgemetrics {

/// Returns the sentence of this name, with its {0} and {1} filled in.
std::string warning_text(const char* name, const std::string& first = "",
                         const std::string& second = "");

/// A control further from 1 than this shows a machine too unsteady to trust.
double most_control_distance();

/// Times that are further apart are no tie, however wide the interval of their ratio.
double widest_tie();

}  // namespace edgemetrics
