#include "kernels/residual/roe_reference.hpp"

#include "kernels/common/euler_flow.hpp"
#include "kernels/common/metric_fields.hpp"

namespace edgemetrics {
namespace {

/// Mass, three momenta and energy. In 2D the third momentum is zero.
using Conserved = std::array<long double, 5>;

long double inner(const Long3& a, const Long3& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

struct Gas {
  static constexpr long double gamma = 1.4;
  long double density = 0;
  Long3 velocity{};
  long double pressure = 0;

  long double enthalpy() const {
    return gamma / (gamma - 1) * pressure / density + inner(velocity, velocity) / 2;
  }
  Conserved flux(const Long3& n) const {
    const long double mass = density * inner(velocity, n);
    return {mass, mass * velocity[0] + pressure * n[0], mass * velocity[1] + pressure * n[1],
            mass * velocity[2] + pressure * n[2], mass * enthalpy()};
  }
};

/// Returns the flux through a unit area, and the size of its terms.
std::pair<Conserved, long double> roe_by_waves(const Gas& left, const Gas& right, const Long3& n,
                                               bool entropy_fix) {
  const long double root_left = std::sqrt(left.density), root_right = std::sqrt(right.density);
  const auto mean = [&](long double a, long double b) {
    return (root_left * a + root_right * b) / (root_left + root_right);
  };
  Long3 u, jump, shear;
  for (int i = 0; i < 3; ++i) {
    u[i] = mean(left.velocity[i], right.velocity[i]);
    jump[i] = right.velocity[i] - left.velocity[i];
  }
  for (int i = 0; i < 3; ++i) shear[i] = jump[i] - inner(jump, n) * n[i];
  const long double density = root_left * root_right, h = mean(left.enthalpy(), right.enthalpy());
  const long double c = std::sqrt((Gas::gamma - 1) * (h - inner(u, u) / 2)), speed = inner(u, n);
  const long double pressure_jump = right.pressure - left.pressure;

  Conserved flux = left.flux(n);
  // The flux starts as the left state's, and crosses each wave that runs to the left.
  const auto cross = [&](long double wave_speed, long double strength, const Conserved& shape) {
    for (int i = 0; i < 5 && wave_speed < 0; ++i) flux[i] += wave_speed * strength * shape[i];
  };
  for (const long double s : {-c, c}) {
    // Within the fix, a part of the wave runs to the left whatever its own speed.
    const long double own = speed + s, width = entropy_fix ? c / 5 : 0;
    const long double leftward =
        std::abs(own) < width ? -(own - width) * (own - width) / (4 * width) : own;
    cross(leftward, (pressure_jump + density * s * inner(jump, n)) / (2 * c * c),
          {1, u[0] + s * n[0], u[1] + s * n[1], u[2] + s * n[2], h + s * speed});
  }
  cross(speed, right.density - left.density - pressure_jump / (c * c),
        {1, u[0], u[1], u[2], inner(u, u) / 2});
  cross(speed, density, {0, shear[0], shear[1], shear[2], inner(u, shear)});
  return {flux, (std::sqrt(inner(u, u)) + c) *
                    (left.density * left.enthalpy() + right.density * right.enthalpy())};
}

}  // namespace

NodeSums sum_roe_fluxes(const Problem& problem, RoeScheme scheme) {
  const auto dimension = std::size_t(problem.mesh().dimension);
  const std::size_t variables = euler_variables(dimension);
  const double *const points = problem[input::points], *const state = problem[input::state],
                      *const gradients = problem[input::state_gradients];
  const auto at_midpoint = [&](std::size_t from, std::size_t to) -> Gas {
    const auto value = [&](std::size_t variable) {
      const std::size_t entry = from * variables + variable;
      long double sum = state[entry];
      for (std::size_t axis = 0; scheme.reconstructs && axis < dimension; ++axis) {
        const long double end = points[to * dimension + axis];
        sum += gradients[entry * dimension + axis] * (end - points[from * dimension + axis]) / 2;
      }
      return sum;
    };
    return {value(0), {value(1), value(2), dimension == 3 ? value(3) : 0}, value(dimension + 1)};
  };
  const auto add_flux = [&](const EdgeAtNode& edge, double* row) {
    Long3 n = edge.outward_normal;
    const long double area = std::sqrt(inner(n, n));
    if (area == 0) return 0.0;
    for (long double& component : n) component /= area;
    const auto [flux, size] =
        roe_by_waves(at_midpoint(edge.node, edge.other), at_midpoint(edge.other, edge.node), n,
                     scheme.entropy_fix);
    for (std::size_t i = 0; i < variables; ++i)
      row[i] = double(row[i] + area * flux[i > dimension ? 4 : i]);
    return double(area * size);
  };
  return {problem, variables, add_flux};
}

}  // namespace edgemetrics
