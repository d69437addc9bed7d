// The flow that a solver's loops work on. A state is the density, the components of the velocity
// and the pressure.
#pragma once

#include "kernels/common/field.hpp"

namespace edgemetrics {

constexpr std::size_t euler_variables(std::size_t dimension) { return dimension + 2; }
inline constexpr Width one_state{4, 5};
inline constexpr Width one_state_gradient{4 * 2, 5 * 3};

std::span<const std::byte> euler_state(const Problem& problem);
std::span<const std::byte> euler_gradients(const Problem& problem);

namespace input {

/// Waves across the mesh's bounding cube, with noise. The flow is subsonic in places and supersonic
/// in others, and along any edge the reconstructed density and pressure stay positive.
inline constexpr Input<> state{"state", Per::node, one_state, euler_state};
/// The gradients of those waves, variable after variable.
inline constexpr Input<> state_gradients{"state gradients", Per::node, one_state_gradient,
                                         euler_gradients};

}  // namespace input
}  // namespace edgemetrics
