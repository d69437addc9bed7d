// The Euler equations on a moving grid: first order, with Rusanov's flux and forward Euler steps.
#pragma once

#include <array>
#include <edgemetrics/scatter.hpp>
#include <vector>

namespace sc = edgemetrics::scatter;

/// Density, momentum and energy, per unit volume.
inline constexpr std::size_t variables = 5;
inline constexpr double heat_ratio = 1.4;
inline constexpr std::array<double, variables> free_stream{1, 0.5, 0.2, -0.1, 2};

/// What leaves the left state's dual cell for the right one's in a time step. The face has the area
/// vector n, and sweeps the volume `swept` towards the right, which takes in what lies there.
template <class State, class Normal, class T>
void transport(const State& left, const State& right, const Normal& n, const T& swept,
               double time_step, State& amount) {
  const T area = sc::sqrt(n[0] * n[0] + n[1] * n[1] + n[2] * n[2]);
  T fastest = 0.0;
  amount.fill(0.0);
  for (const State& u : {left, right}) {
    const T inverse = 1.0 / u[0];
    const T flow = (u[1] * n[0] + u[2] * n[1] + u[3] * n[2]) * inverse * time_step;
    const T pressure =
        (heat_ratio - 1) * (u[4] - 0.5 * (u[1] * u[1] + u[2] * u[2] + u[3] * u[3]) * inverse);
    for (std::size_t i = 0; i < variables; ++i) amount[i] += u[i] * (flow - swept);
    for (std::size_t axis = 0; axis < 3; ++axis) amount[1 + axis] += pressure * n[axis] * time_step;
    amount[4] += pressure * flow;
    const T sound = sc::sqrt(heat_ratio * pressure * inverse);
    fastest = sc::max(fastest, sc::abs(flow - swept) + sound * area * time_step);
  }
  for (std::size_t i = 0; i < variables; ++i)
    amount[i] = 0.5 * (amount[i] - fastest * (right[i] - left[i]));
}
