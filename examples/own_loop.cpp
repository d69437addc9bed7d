// Your own loop in the benchmark suite. This one adds residual/rusanov under every strategy:
//
//   cmake --preset release -DEDGEMETRICS_EXTRA_SOURCES=examples/own_loop.cpp
//   cmake --build --preset release
//   build/release/bin/edgemetrics bench --mesh cube:64 --filter rusanov
//
// Keep everything in an unnamed namespace, because the file is compiled once for each instruction
// set. docs/howto-own.md has the rest.
#include "kernels/common/own_loop.hpp"

namespace {

using namespace edgemetrics;
namespace sc = edgemetrics::scatter;

// The fields that the suite does not have already. A row has 3 values in 2D, and 4 in 3D.
constexpr Width density_and_momentum{3, 4};

double some_smooth_state(const Entry& entry) {
  const auto [x, y, z] = entry.position;
  const double wave = std::sin(5 * x + 3 * y - 2 * z + double(entry.column));
  return entry.column == 0 ? 2 + wave : wave;
}

constexpr Input<> state{"isothermal state", Per::node, density_and_momentum, some_smooth_state};
constexpr Output<> residual{"Rusanov residual", Per::node, density_and_momentum};

// Rusanov's flux for an isothermal gas with a speed of sound of 1, in D dimensions.
template <std::size_t D>
struct Rusanov {
  // What the kernel reads and writes, in the order of its parameters.
  using Accesses = Uses<AtNodes<state>, PerItem<input::normals>, FluxInto<residual>>;

  // The kernel, as for <edgemetrics/scatter.hpp>. T is a pack of edges, or a double.
  template <class T>
  void operator()(const AtEnds<T, D + 1>& q, const Row<T, D>& n, Row<T, D + 1>& flux) const {
    T left = 0, right = 0;  // the velocities across the face, times its area
    for (std::size_t axis = 0; axis < D; ++axis) {
      left += q[0][1 + axis] * n[axis];
      right += q[1][1 + axis] * n[axis];
    }
    left /= q[0][0];
    right /= q[1][0];
    const T fastest = sc::max(sc::abs(left), sc::abs(right)) + sc::sqrt(dot_of(n, n));
    for (std::size_t i = 0; i < D + 1; ++i)
      flux[i] = 0.5 * ((left + fastest) * q[0][i] + (right - fastest) * q[1][i]);
    const T pressure = 0.5 * (q[0][0] + q[1][0]);
    for (std::size_t axis = 0; axis < D; ++axis) flux[1 + axis] += pressure * n[axis];
  }
};

const AddLoop<Rusanov> added("residual/rusanov");

}  // namespace
