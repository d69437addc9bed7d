#pragma once

#include "kernels/common/field.hpp"

namespace edgemetrics {

/// A block of the matrix goes column by column.
inline constexpr Width one_matrix_block{4 * 4, 5 * 5};

namespace output {

inline constexpr Output<> diagonal_blocks{"diagonal blocks", Per::node, one_matrix_block};
inline constexpr Output<float> off_diagonal_blocks{"off-diagonal blocks", Per::edge_end,
                                                   one_matrix_block};

}  // namespace output
}  // namespace edgemetrics
