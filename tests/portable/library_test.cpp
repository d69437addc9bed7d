// The shared library alone: right values, no allocation, and no access past the arrays' ends.
#include <cfenv>
#include <cstdint>
#include <numeric>

#include "cube_grid.hpp"
#include "guards.hpp"
#include "traditional_metrics.hpp"

namespace {

/// Leaves signalling NaNs where the next call's variables will lie.
[[gnu::noinline]] void soil_the_stack() {
  std::array<volatile std::uint64_t, 20000> words;
  for (auto& word : words) word = 0x7ff0000000000001;
}

bool cube_is_right(int side, bool last_node_inside) {
  const CubeGrid grid(side);
  std::vector<double> moved = grid.at_time(1);
  std::vector<int> cells = grid.cells;
  if (last_node_inside) {
    // A corner node is in few rings; one in the middle is in many.
    const int last = int(moved.size() / 3) - 1;
    for (int& node : cells) node = node == last ? last / 2 : node == last / 2 ? last : node;
    std::swap_ranges(moved.end() - 3, moved.end(), &moved[3 * std::size_t(last / 2)]);
  }
  const auto coordinates = guarded(moved);
  const long at_start = allocations;
  const edgemetrics::Plan plan(3, coordinates, cells, {.threads = 2});
  std::vector<double> expected_normals(3 * plan.edge_count(), NAN),
      expected_volumes(moved.size() / 3, NAN);
  const auto normals = guarded(expected_normals);
  const auto volumes = guarded(expected_volumes);
  const auto doubled = guarded(moved);
  for (double& coordinate : doubled) coordinate *= 2;
  const auto swept = guarded(std::vector<double>(plan.edge_count()));
  const auto at_corners = guarded(std::vector<double>(plan.boundary_faces().size()));
  const long before = allocations;
  soil_the_stack();
  std::feclearexcept(FE_ALL_EXCEPT);
  plan.update(coordinates, normals, volumes);
  soil_the_stack();
  plan.swept_volumes(coordinates, doubled, swept, at_corners);
  const bool raised_nothing = std::fetestexcept(FE_INVALID | FE_OVERFLOW) == 0;
  const bool allocation_free = allocations == before && before > at_start;

  TraditionalMetrics(plan).update(moved, expected_normals, expected_volumes);
  const auto near = [](double a, double b) { return std::abs(a - b) < 1e-15; };
  return check(allocation_free, "the calls allocate nothing") &&
         check(raised_nothing, "the calls raise no floating-point exception") &&
         check(std::abs(std::accumulate(at_corners.begin(), at_corners.end(), 0.0) - 7) < 1e-12,
               "swept corners") &&
         check(std::equal(normals.begin(), normals.end(), expected_normals.begin(), near),
               "normals") &&
         check(std::equal(volumes.begin(), volumes.end(), expected_volumes.begin(), near),
               "volumes");
}

/// In the unit simplex, the normal from the origin along axis i is (1 + e_i) / (D + 1)!.
bool simplex_is_right(std::size_t dimension, double factorial) {
  std::vector<double> corners(dimension * (dimension + 1), 0.0);
  std::vector<int> cell{0};
  for (std::size_t axis = 0; axis < dimension; ++axis) {
    corners[(axis + 1) * dimension + axis] = 1;
    cell.push_back(int(axis) + 1);
  }
  const edgemetrics::Plan plan(int(dimension), corners, cell);
  const auto normals = guarded(std::vector<double>(dimension * plan.edge_count()));
  const auto volumes = guarded(std::vector<double>(dimension + 1));
  plan.update(guarded(corners), normals, volumes);
  bool right = true;
  for (std::size_t i = 0; i < dimension * dimension; ++i) {
    right = right &&
            std::abs(normals[i] * factorial - (i / dimension == i % dimension ? 2 : 1)) < 1e-14;
  }
  for (const double volume : volumes) right = right && std::abs(volume * factorial - 1) < 1e-14;
  return check(right, "the unit simplex");
}

/// A row of unit cubes, as hexahedra or as pairs of prisms.
bool boxes_are_right(int corners) {
  constexpr int boxes = 3;
  std::vector<double> points;
  std::vector<int> cells;
  for (int node = 0; node < 4 * (boxes + 1); ++node) {
    const int level = node / 4;
    points.insert(points.end(),
                  {double(node % 4 == 1 || node % 4 == 2), double(node % 4 >= 2), double(level)});
  }
  const std::vector<int> pattern = corners == 8 ? std::vector{0, 1, 2, 3, 4, 5, 6, 7}
                                                : std::vector{0, 1, 2, 4, 5, 6, 0, 2, 3, 4, 6, 7};
  for (int box = 0; box < boxes; ++box) {
    for (const int node : pattern) cells.push_back(4 * box + node);
  }
  const auto plan = edgemetrics::Plan::mixed(3, points, {{corners, cells}});
  const auto coordinates = guarded(points);
  const auto normals = guarded(std::vector<double>(3 * plan.edge_count()));
  const auto volumes = guarded(std::vector<double>(points.size() / 3));
  const auto swept = guarded(std::vector<double>(plan.edge_count(), 1.0));
  // The gradient of the total volume, along the row, is a node's share of an end.
  const auto gradient = guarded(points), ones = guarded(std::vector(points.size() / 3, 1.0));
  plan.update_adjoint(coordinates, normals, {}, {}, gradient);
  const long before = allocations;
  plan.update_adjoint(coordinates, normals, ones, {}, gradient);
  if (!check(std::abs(gradient.back() - (corners == 8 ? 1.0 / 4 : 1.0 / 6)) < 1e-15, "the adjoint"))
    return false;
  plan.update(coordinates, normals, volumes);
  plan.swept_volumes(coordinates, coordinates, swept, {});
  const double last_volume = corners == 8 ? 1.0 / 8 : 1.0 / 12;
  return check(
      allocations == before && swept.back() == 0 && std::abs(volumes.back() - last_volume) < 1e-15,
      "boxes");
}

}  // namespace

int main() {
  return cube_is_right(14, false) && cube_is_right(6, true) && simplex_is_right(2, 6) &&
                 simplex_is_right(3, 24) && simplex_is_right(4, 120) && boxes_are_right(6) &&
                 boxes_are_right(8)
             ? 0
             : 1;
}
