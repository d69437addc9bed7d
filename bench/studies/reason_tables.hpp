// What the terminal shows beside the times: why a strategy takes them, and what more cores would
// do. Each text is empty if the records hold nothing for it.
#pragma once

#include "bench/measure/record.hpp"

namespace edgemetrics {

std::string traffic_table(const std::vector<const Record*>& records);
std::string counter_table(const std::vector<const Record*>& records);
std::string projection_table(const std::vector<const Record*>& records);

}  // namespace edgemetrics
