// The fields that the residual and a solver's loops work on.
#pragma once

#include "kernels/formulas/fields.hpp"
#include "kernels/formulas/residual.hpp"
#include "mesh/mesh.hpp"
#include "mesh/topology.hpp"

namespace edgemetrics {

/// Oblique to every axis and diagonal of the generated grids.
inline constexpr std::array<double, 4> advection_velocity{1.0, 0.7, 0.45, 0.3};

enum class Profile { constant, linear, wave };

/// A known field u with the source a . grad u, so that u solves the steady problem.
struct Flow {
  Array<double> solution;
  Array<double> inflow;
  Array<double> source;

  /// The profile spans the mesh's bounding cube, with values between 0 and 2.
  Flow(const MeshView& mesh, Profile profile, int threads);

  FlowInputs<double> inputs(int dimension, const Array<double>& inverse_moments) const {
    return {advection_velocity, exact_boundary_weight(dimension),
            solution.data(),    inflow.data(),
            source.data(),      inverse_moments.data()};
  }
};

/// Per node, the inverse of the sum of d d^T / |d|^2 over its edge vectors d. Directions that the
/// edges do not span, as at an unused node, get a zero gradient.
Array<double> inverse_moments(const MeshView& mesh, const Topology& topology, int threads);

/// Waves across the mesh's bounding cube, with noise. The flow is subsonic in places and supersonic
/// in others, and along any edge the reconstructed density and pressure stay positive.
struct EulerFlow {
  Array<double> state;
  Array<double> gradients;

  EulerFlow(const MeshView& mesh, int threads);

  EulerInputs<double> inputs() const { return {state.data(), gradients.data()}; }
};

}  // namespace edgemetrics
