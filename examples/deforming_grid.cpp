// A time loop on a deforming grid: deforming_grid [cells a side] [steps]
#include <chrono>
#include <cstdio>
#include <edgemetrics/edgemetrics.hpp>
#include <string>

#include "cube_grid.hpp"
#include "traditional_metrics.hpp"

namespace {

/// The largest gap in any node's dual surface.
double closure_error(const edgemetrics::Plan& plan, const std::vector<double>& coordinates,
                     const std::vector<double>& normals) {
  std::vector<double> sums(coordinates.size(), 0.0);
  std::vector<double> face_normals(3 * plan.boundary_face_count());
  plan.boundary_normals(coordinates, face_normals);
  const auto edges = plan.edges();
  const auto faces = plan.boundary_faces();
  for (std::size_t axis = 0; axis < 3; ++axis) {
    for (std::size_t i = 0; i < edges.size(); ++i) {
      sums[3 * std::size_t(edges[i]) + axis] += (i % 2 == 0 ? 1 : -1) * normals[i / 2 * 3 + axis];
    }
    for (std::size_t i = 0; i < faces.size(); ++i)
      sums[3 * std::size_t(faces[i]) + axis] += face_normals[i / 3 * 3 + axis] / 3;
  }
  double largest = 0;
  for (const double sum : sums)
    largest = std::isnan(sum) ? HUGE_VAL : std::max(largest, std::abs(sum));
  return largest;
}

template <class Work>
double seconds_for(const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

int run(int side, int steps) {
  const CubeGrid grid(side);
  const edgemetrics::Plan plan(3, grid.rest, grid.cells);
  std::vector<double> normals(3 * plan.edge_count());
  std::vector<double> volumes(grid.rest.size() / 3);

  const TraditionalMetrics traditional(plan);
  auto traditional_normals = normals;
  auto traditional_volumes = volumes;
  const auto near = [](double a, double b) { return std::abs(a - b) < 1e-14; };
  double seconds = 0;
  double traditional_seconds = 0;
  for (int step = 0; step < steps; ++step) {
    const std::vector<double> coordinates = grid.at_time(0.05 * step);
    seconds += seconds_for([&] { plan.update(coordinates, normals, volumes); });
    traditional_seconds += seconds_for(
        [&] { traditional.update(coordinates, traditional_normals, traditional_volumes); });
    if (closure_error(plan, coordinates, normals) > 1e-13 / side / side ||
        plan.count_inverted(coordinates) > 0 ||
        !std::equal(normals.begin(), normals.end(), traditional_normals.begin(), near) ||
        !std::equal(volumes.begin(), volumes.end(), traditional_volumes.begin(), near)) {
      std::fprintf(stderr, "step %d: the metrics are wrong\n", step);
      return 1;
    }
  }
  std::printf("%zu cells, closed at each of %d steps\n", grid.cells.size() / 4, steps);
  std::printf("per 1,000 steps: edgemetrics %.3g s, traditional on one thread %.3g s\n",
              1000 * seconds / steps, 1000 * traditional_seconds / steps);
  return 0;
}

}  // namespace

int main(int count, char** words) {
  try {
    return run(count > 1 ? std::stoi(words[1]) : 32,
               count > 2 ? std::max(1, std::stoi(words[2])) : 100);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "deforming_grid: %s\n", error.what());
    return 2;
  }
}
