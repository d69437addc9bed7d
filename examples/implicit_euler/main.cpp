// A second-order implicit solver for the Euler equations in 2D and 3D, on the public interface
// alone:
//   implicit_euler MESH.su2 MACH DEGREES [WALL_MARKER...]
// The flow comes along x, rotated towards the last axis. Coefficients are for an area of 1.
#include <cstdio>
#include <numbers>

#include "solver.hpp"

namespace {

constexpr double wanted_orders = 8;
constexpr int most_iterations = 2000;

double number_in(const std::string& word, const char* name) {
  char* end = nullptr;
  const double number = std::strtod(word.c_str(), &end);
  if (word.empty() || *end != '\0' || !std::isfinite(number))
    throw std::runtime_error(std::string(name) + " is no number: " + word);
  return number;
}

void print_times(const std::array<double, part_count>& seconds, int iterations) {
  const double total = std::accumulate(seconds.begin(), seconds.end(), 0.0);
  std::printf("an iteration takes %.3g ms\n", 1e3 * total / iterations);
  for (int part = 0; part < part_count; ++part)
    std::printf("  %-10s %3.0f%%\n", part_names[part], 100 * seconds[part] / total);
}

template <std::size_t D>
bool solve(const Su2Mesh& mesh, double mach, double angle, const std::set<std::string>& walls) {
  const edgemetrics::Plan plan = mesh.plan();
  // The free stream has a density and a speed of sound of 1.
  Row<double, D + 2> free_stream{1, mach * std::cos(angle)};
  free_stream[D] = mach * std::sin(angle);
  free_stream[D + 1] = 1 / heat_ratio;
  Solver<D> solver(mesh, plan, Boundary(mesh, plan, walls), free_stream);

  // A flow that is uniform already has only rounding for a residual.
  constexpr double rounding = 1e-14;
  double residual = solver.find_residual(), cfl = 5;
  const double first = residual, goal = std::max(first * std::pow(10, -wanted_orders), rounding);
  int iterations = 0;
  while (residual > goal && iterations < most_iterations) {
    solver.step(cfl);
    residual = solver.find_residual();
    cfl = std::min(1.2 * cfl, 200.0);
    if (++iterations % 50 == 0)
      std::printf("iteration %4d: residual %.3e\n", iterations, residual / first);
  }
  if (!(residual <= goal)) {
    std::printf("not converged after %d iterations: residual %.3e\n", iterations, residual / first);
    return false;
  }
  const Row<double, D> force = solver.force();
  const double per_dynamic_pressure = 2 / (mach * mach);
  std::printf("converged in %d iterations: residual %.17g\n", iterations,
              first > 0 ? residual / first : 0);
  std::printf("CL %.5f  CD %.5f\n",
              (force[D - 1] * std::cos(angle) - force[0] * std::sin(angle)) * per_dynamic_pressure,
              (force[0] * std::cos(angle) + force[D - 1] * std::sin(angle)) * per_dynamic_pressure);
  print_times(solver.seconds, iterations + 1);
  return true;
}

}  // namespace

int main(int count, char** words) {
  try {
    if (count < 4) throw std::runtime_error("give MESH.su2 MACH DEGREES [WALL_MARKER...]");
    const double mach = number_in(words[2], "MACH"),
                 angle = number_in(words[3], "DEGREES") * std::numbers::pi / 180;
    if (mach <= 0) throw std::runtime_error("MACH must be above 0");
    const Su2Mesh mesh(words[1]);
    const std::set<std::string> walls(words + 4, words + count);
    return (mesh.dimension == 2 ? solve<2>(mesh, mach, angle, walls)
                                : solve<3>(mesh, mach, angle, walls))
               ? 0
               : 1;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "implicit_euler: %s\n", error.what());
    return 2;
  }
}
