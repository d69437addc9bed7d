#include "kernels/jacobian/reference.hpp"

#include "kernels/common/euler_flow.hpp"
#include "kernels/common/metric_fields.hpp"
#include "kernels/common/reference/tolerances.hpp"
#include "kernels/jacobian/fields.hpp"

namespace edgemetrics {
namespace {

constexpr double gas_gamma = 1.4;

/// The entries are for the mass, three momenta and energy. In 2D the third momentum is left out at
/// the end.
using Column = std::array<double, 5>;
using Matrix = std::array<Column, 5>;

struct Motion3 {
  Vec<3> u;
  double enthalpy;
};

/// The derivative of the flux through a unit area.
Matrix euler_jacobian(const Motion3& gas, const Vec<3>& n) {
  const double g = gas_gamma - 1, speed = dot(gas.u, n), kinetic = g * dot(gas.u, gas.u) / 2;
  Matrix columns{};
  columns[0][4] = speed * (kinetic - gas.enthalpy);
  columns[4][4] = gas_gamma * speed;
  for (int i = 0; i < 3; ++i) {
    columns[0][1 + i] = kinetic * n[i] - gas.u[i] * speed;
    columns[4][1 + i] = g * n[i];
    columns[1 + i][0] = n[i];
    columns[1 + i][4] = gas.enthalpy * n[i] - g * gas.u[i] * speed;
    for (int k = 0; k < 3; ++k)
      columns[1 + i][1 + k] = gas.u[k] * n[i] - g * gas.u[i] * n[k] + (i == k ? speed : 0);
  }
  return columns;
}

/// Each unit jump is split into waves, which then move at the sizes of their speeds.
Matrix upwinding(const Motion3& mean, double c, const Vec<3>& n) {
  const Vec<3>& u = mean.u;
  const double speed = dot(u, n);
  Matrix columns{};
  for (int column = 0; column < 5; ++column) {
    const double mass = column == 0 ? 1 : 0, energy = column == 4 ? 1 : 0;
    const auto momentum = Vec<3>::of([&](int i) { return column == 1 + i ? 1.0 : 0.0; });
    const double pressure = (gas_gamma - 1) * (energy - dot(u, momentum) + mass * dot(u, u) / 2);
    const Vec<3> velocity = momentum - u * mass, shear = velocity - n * dot(velocity, n);
    const auto add = [&](double wave_speed, double strength, const Column& shape) {
      for (int row = 0; row < 5; ++row)
        columns[column][row] += std::abs(wave_speed) * strength * shape[row];
    };
    for (const double s : {-c, c})
      add(speed + s, (pressure + s * dot(velocity, n)) / (2 * c * c),
          {1, u[0] + s * n[0], u[1] + s * n[1], u[2] + s * n[2], mean.enthalpy + s * speed});
    add(speed, mass - pressure / (c * c), {1, u[0], u[1], u[2], dot(u, u) / 2});
    add(speed, 1, {0, shear[0], shear[1], shear[2], dot(u, shear)});
  }
  return columns;
}

Motion3 motion_of(const double* state, std::size_t dimension) {
  const Vec<3> u{{state[1], state[2], dimension == 3 ? state[3] : 0}};
  return {u, gas_gamma / (gas_gamma - 1) * state[dimension + 1] / state[0] + dot(u, u) / 2};
}

/// In units so large that a float overflows, so does the rounding of an entry that should be zero.
double saturated(float entry) {
  return std::clamp(entry, -std::numeric_limits<float>::max(), std::numeric_limits<float>::max());
}

}  // namespace

JacobianReference::JacobianReference(const Problem& problem, double scale)
    : variables(euler_variables(problem.mesh().dimension)),
      neighbours(edges_at_nodes(problem.topology(), problem.threads())),
      blocks(neighbours.items.size() * variables * variables + padding),
      sizes(neighbours.items.size()) {
  const Topology& topology = problem.topology();
  const std::size_t nodes = problem.mesh().node_count();
  const double *const normals = problem[input::normals], *const state = problem[input::state];
  diagonal = filled_array(nodes * variables * variables, 0.0, problem.threads());
  speeds = filled_array(nodes, 0.0, problem.threads());
  std::fill(blocks.end() - padding, blocks.end(), 0.0F);
  const std::size_t V = variables, D = V - 2;
  parallel_for(nodes, problem.threads(), [&](std::size_t node) {
    for (std::size_t block = neighbours.first[node]; block < neighbours.first[node + 1]; ++block) {
      const std::size_t edge = neighbours.items[block],
                        other = topology.other_end(Index(edge), Index(node));
      neighbours.items[block] = Index(other);
      const auto normal = Vec<3>::of([&](std::size_t axis) {
        return axis < D ? (node < other ? scale : -scale) * normals[edge * D + axis] : 0;
      });
      const double area = std::sqrt(dot(normal, normal));
      const Vec<3> n = normal * (area > 0 ? 1 / area : 0);
      const double *const own = state + node * V, *const far = state + other * V;
      const Motion3 left = motion_of(own, D), right = motion_of(far, D);
      const double share = std::sqrt(own[0]) / (std::sqrt(own[0]) + std::sqrt(far[0]));
      const Motion3 mean{left.u * share + right.u * (1 - share),
                         left.enthalpy * share + right.enthalpy * (1 - share)};
      const double sound = std::sqrt((gas_gamma - 1) * (mean.enthalpy - dot(mean.u, mean.u) / 2));
      const Matrix of_left = euler_jacobian(left, n), of_right = euler_jacobian(right, n),
                   upwind = upwinding(mean, sound, n);
      for (std::size_t column = 0; column < V; ++column) {
        for (std::size_t row = 0; row < V; ++row) {
          const std::size_t c = column > D ? 4 : column, r = row > D ? 4 : row;
          diagonal[(node * V + column) * V + row] += area / 2 * (of_left[c][r] + upwind[c][r]);
          blocks[(block * V + column) * V + row] =
              float(area / 2 * (of_right[c][r] - upwind[c][r]));
        }
      }
      const double fastest = std::sqrt(dot(mean.u, mean.u)) + sound,
                   enthalpy = 1 + std::max(left.enthalpy, right.enthalpy);
      sizes[block] = area * fastest * enthalpy * enthalpy;
      speeds[node] += area * fastest;
    }
  });
}

MemoryParts JacobianReference::memory(const MeshSize& size) {
  return {{"matrix blocks", size.bytes_of(output::off_diagonal_blocks)},
          {"matrix columns", 8 * size.edges},
          {"matrix rows", 8 * size.nodes},
          {"Jacobian reference",
           size.bytes_of(output::diagonal_blocks) + 16 * size.edges + 8 * size.nodes}};
}

std::vector<Check> JacobianReference::compare(const double* given_diagonal,
                                              const float* given_blocks, int threads) const {
  const std::size_t entries = variables * variables;
  const auto compare_diagonal = [&](std::size_t node, Check& check) {
    const double size = std::accumulate(sizes.data() + neighbours.first[node],
                                        sizes.data() + neighbours.first[node + 1], 0.0);
    const double tolerance = Tolerances::unit * double(8 + neighbours[node].size()) * size;
    for (std::size_t i = node * entries; i < (node + 1) * entries; ++i)
      check.note(node, given_diagonal[i] - diagonal[i], tolerance, size);
  };
  // Two doubles that agree may still round to neighbouring floats.
  const auto compare_block = [&](std::size_t block, Check& check) {
    for (std::size_t i = block * entries; i < (block + 1) * entries; ++i) {
      const double expected = saturated(blocks[i]);
      const double rounding = 2 * std::numeric_limits<float>::epsilon() * std::abs(expected) +
                              std::numeric_limits<float>::min();
      check.note(block, saturated(given_blocks[i]) - expected,
                 rounding + 8 * Tolerances::unit * sizes[block], sizes[block]);
    }
  };
  return {check_entries({"diagonal blocks"}, speeds.size(), threads, compare_diagonal),
          check_entries({"off-diagonal blocks", "block"}, sizes.size(), threads, compare_block)};
}

}  // namespace edgemetrics
