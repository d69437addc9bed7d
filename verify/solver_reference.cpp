#include "verify/loop_references.hpp"

#include "verify/edge_ends.hpp"
#include "verify/tolerances.hpp"

namespace edgemetrics {
namespace {

using Long3 = std::array<long double, 3>;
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

/// Through a unit area, wave by wave. Returns the size of its terms too.
std::pair<Conserved, long double> roe_by_waves(const Gas& left, const Gas& right, const Long3& n) {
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
  // From the left state, across each wave that runs to the left.
  const auto cross = [&](long double wave_speed, long double strength, const Conserved& shape) {
    for (int i = 0; i < 5 && wave_speed < 0; ++i) flux[i] += wave_speed * strength * shape[i];
  };
  for (const long double s : {-c, c}) {
    cross(speed + s, (pressure_jump + density * s * inner(jump, n)) / (2 * c * c),
          {1, u[0] + s * n[0], u[1] + s * n[1], u[2] + s * n[2], h + s * speed});
  }
  cross(speed, right.density - left.density - pressure_jump / (c * c),
        {1, u[0], u[1], u[2], inner(u, u) / 2});
  cross(speed, density, {0, shear[0], shear[1], shear[2], inner(u, shear)});
  return {flux, (std::sqrt(inner(u, u)) + c) *
                    (left.density * left.enthalpy() + right.density * right.enthalpy())};
}

/// An edge as one of its nodes sees it. Each function adds to that node's row, and returns the size
/// of what it added.
struct EdgeAtNode {
  const Inputs<>& in;
  std::size_t dimension, node, other, edge;
  bool reconstructs;

  std::size_t variables() const { return dimension + 2; }

  Long3 outward_normal() const {
    Long3 normal{};
    for (std::size_t axis = 0; axis < dimension; ++axis)
      normal[axis] = (node < other ? 1 : -1) * in.normals[edge * dimension + axis];
    return normal;
  }

  Gas at_midpoint(std::size_t from, std::size_t to) const {
    const auto value = [&](std::size_t variable) {
      const std::size_t entry = from * variables() + variable;
      long double sum = in.euler.state[entry];
      for (std::size_t axis = 0; reconstructs && axis < dimension; ++axis) {
        const long double end = in.points[to * dimension + axis];
        sum += in.euler.gradients[entry * dimension + axis] *
               (end - in.points[from * dimension + axis]) / 2;
      }
      return sum;
    };
    return {value(0), {value(1), value(2), dimension == 3 ? value(3) : 0}, value(dimension + 1)};
  }

  double add_flux(double* row) const {
    Long3 n = outward_normal();
    const long double area = std::sqrt(inner(n, n));
    if (area == 0) return 0;
    for (long double& component : n) component /= area;
    const auto [flux, size] = roe_by_waves(at_midpoint(node, other), at_midpoint(other, node), n);
    for (std::size_t i = 0; i < variables(); ++i)
      row[i] = double(row[i] + area * flux[i > dimension ? 4 : i]);
    return double(area * size);
  }

  double add_gradient(double* row) const {
    if (in.volumes[node] == 0) return 0;
    const Long3 normal = outward_normal();
    long double size = 0;
    for (std::size_t i = 0; i < variables(); ++i) {
      const long double own = in.euler.state[node * variables() + i];
      const long double on_face = (own + in.euler.state[other * variables() + i]) / 2;
      for (std::size_t axis = 0; axis < dimension; ++axis) {
        const long double term = (on_face - own) * normal[axis] / in.volumes[node];
        row[i * dimension + axis] = double(row[i * dimension + axis] + term);
        size = std::max(size, std::abs(term));
      }
    }
    return double(size);
  }

  void widen(double* least, double* most) const {
    for (std::size_t i = 0; i < variables(); ++i) {
      least[i] = std::fmin(least[i], in.euler.state[other * variables() + i]);
      most[i] = std::fmax(most[i], in.euler.state[other * variables() + i]);
    }
  }
};

}  // namespace

SolverReference::SolverReference(SolverLoop loop, const MeshView& mesh, const Topology& topology,
                                 const Inputs<>& in, int threads)
    : loop_(loop),
      row_width_(widths_of(loop, mesh.dimension).per_target),
      values_(filled_array(mesh.node_count() * row_width_, 0.0, threads)),
      scales_(filled_array(mesh.node_count(), 0.0, threads)),
      terms_(filled_array<Index>(mesh.node_count(), 0, threads)) {
  const std::size_t half = values_.size() / 2;
  if (loop == SolverLoop::neighbour_bounds) {
    row_width_ /= 2;
    parallel_for(half, threads,
                 [&](std::size_t i) { values_[i] = values_[half + i] = in.euler.state[i]; });
  }
  EdgeEnds(topology.edges, threads)
      .for_each({0, mesh.node_count()}, [&](std::size_t node, std::size_t other, std::size_t edge) {
        const EdgeAtNode seen{in,   std::size_t(mesh.dimension), node, other,
                              edge, loop == SolverLoop::roe};
        double* const row = &values_[node * row_width_];
        if (loop == SolverLoop::neighbour_bounds) return seen.widen(row, row + half);
        scales_[node] +=
            loop == SolverLoop::green_gauss ? seen.add_gradient(row) : seen.add_flux(row);
        ++terms_[node];
      });
}

Check SolverReference::compare(const double* rows, int threads) const {
  const char* const name = loop_ == SolverLoop::neighbour_bounds ? "bounds"
                           : loop_ == SolverLoop::green_gauss    ? "gradients"
                                                                 : "Roe residual";
  constexpr double roundings_in_a_term = 8;
  return check_entries(
      {name}, values_.size() / row_width_, threads, [&](std::size_t row, Check& check) {
        const std::size_t node = row % scales_.size();
        const double tolerance =
            Tolerances::unit * (roundings_in_a_term + terms_[node]) * scales_[node];
        const double scale = loop_ == SolverLoop::neighbour_bounds ? 1 : scales_[node];
        for (std::size_t i = row * row_width_; i < (row + 1) * row_width_; ++i)
          check.note(node, rows[i] - values_[i], tolerance, scale);
      });
}

}  // namespace edgemetrics
