#pragma once

#include "kernels/common/counted.hpp"
#include "kernels/common/items.hpp"

namespace edgemetrics {

/// Counts the operations of the library's kernel, by running its formulas on the counting scalar.
Operations count_ring_operations(const ItemCounts& counts, bool volumes);

}  // namespace edgemetrics
