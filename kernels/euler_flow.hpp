// Data for a solver's loops.
#pragma once

#include "kernels/formulas/fields.hpp"
#include "mesh/mesh.hpp"

namespace edgemetrics {

/// Waves across the mesh's bounding cube, with noise. The flow is subsonic in places and supersonic
/// in others, and along any edge the reconstructed density and pressure stay positive.
struct EulerFlow {
  Array<double> state;
  Array<double> gradients;

  EulerFlow(const MeshView& mesh, int threads);

  EulerInputs<double> inputs() const { return {state.data(), gradients.data()}; }
};

}  // namespace edgemetrics
