// The operations of each algorithm, counted by running the kernels' own formulas.
#pragma once

#include "bench/measure/counted.hpp"
#include "kernels/variant.hpp"

namespace edgemetrics {

/// For one application to this mesh, boundary and all. A strategy's own extra work is left out.
Operations operations_of(const Variant& variant, const MeshView& mesh, const Topology& topology,
                         const PlanFacts& facts);

/// Per cell of a generated grid so large that its boundary does not matter, as in the paper.
Operations operations_per_cell(const Variant& variant, int dimension);

/// The same for a grid of boxes that are each cut into cells of one of the other shapes.
Operations operations_per_cell(const Variant& variant, Shape shape);

}  // namespace edgemetrics
