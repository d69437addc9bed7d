// The examples' stand-in for a solver's own grid: the unit cube, six tetrahedra to a box, or two
// prisms in its lowest layers.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <vector>

struct CubeGrid {
  std::vector<double> rest;  // coordinates
  std::vector<double> bump;  // per node; zero on the boundary
  std::vector<int> cells;    // the tetrahedra
  std::vector<int> prisms;

  explicit CubeGrid(int side, int prism_layers = 0) {
    const int line = side + 1;
    for (int node = 0; node < line * line * line; ++node) {
      const std::array<int, 3> index{node % line, node / line % line, node / line / line};
      bump.push_back(1);
      for (const int i : index) {
        rest.push_back(double(i) / side);
        bump.back() *= std::sin(std::numbers::pi * rest.back());
      }
      if (*std::max_element(index.begin(), index.end()) == side) continue;
      if (index[2] < prism_layers) {
        for (const int step : {1, line}) {
          for (const int first : {node, node + line * line})
            prisms.insert(prisms.end(), {first, first + step, first + 1 + line});
        }
        continue;
      }
      std::array<int, 3> steps{1, line, line * line};
      do {
        cells.insert(cells.end(), {node, node + steps[0], node + steps[0] + steps[1],
                                   node + 1 + line + line * line});
      } while (std::next_permutation(steps.begin(), steps.end()));
    }
  }

  /// The interior sways; the boundary stays.
  std::vector<double> at_time(double time) const {
    const std::array<double, 3> sway{0.08 * std::sin(time), 0.06 * std::sin(2 * time),
                                     0.04 * std::sin(3 * time)};
    std::vector<double> coordinates = rest;
    for (std::size_t i = 0; i < rest.size(); ++i) coordinates[i] += bump[i / 3] * sway[i % 3];
    return coordinates;
  }
};
