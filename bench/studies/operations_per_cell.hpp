// The paper counts operations per cell of a generated grid so large that its boundary does not
// matter.
#pragma once

#include "kernels/common/variant.hpp"

namespace edgemetrics {

Operations operations_per_cell(const Variant& variant, int dimension);

/// The same for a grid of boxes that are each cut into cells of one of the other shapes.
Operations operations_per_cell(const Variant& variant, Shape shape);

}  // namespace edgemetrics
