// Chooses the range of targets that each owner gets.
#pragma once

#include "scatter/strategy_plan.hpp"

namespace edgemetrics {

/// Targets are dealt out in buckets of 2^shift. Returns the first bucket of each piece of each
/// part, and then the number of buckets.
std::vector<std::size_t> cut_for_owners(const Connectivity& table, int shift, int parts,
                                        int pieces);

}  // namespace edgemetrics
