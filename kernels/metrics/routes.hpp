#pragma once

#include "kernels/common/variant.hpp"

namespace edgemetrics {

/// Returns the library's kernel as a solver calls it, through the C interface. The set-up of these
/// variants starts from the cells.
///
///   c-api               takes the library's order of the edges
///   c-api-cell-edges    passes the edges in the order and direction in which a loop over the cells
///                       meets them, as many solvers have them
///   c-api-random-edges  shuffles them
std::vector<Variant> routes_through_c(const Variant& direct);

}  // namespace edgemetrics
