// Normals and volumes of tetrahedra from their dual faces, to check the shared library against.
#pragma once

#include <algorithm>
#include <array>
#include <edgemetrics/edgemetrics.hpp>
#include <map>
#include <vector>

class TraditionalMetrics {
 public:
  explicit TraditionalMetrics(const edgemetrics::Plan& plan) : cells_(plan.cells()) {
    std::map<std::pair<int, int>, unsigned> numbers;
    for (std::size_t edge = 0; edge < plan.edge_count(); ++edge) {
      numbers[{plan.edges()[2 * edge], plan.edges()[2 * edge + 1]}] = unsigned(edge);
    }
    for (std::size_t first = 0; first < cells_.size(); first += 4) {
      for (const auto& order : orders) {
        cell_edges_.push_back(
            numbers.at(std::minmax(cells_[first + order[0]], cells_[first + order[1]])));
      }
    }
  }

  void update(const std::vector<double>& coordinates, std::vector<double>& normals,
              std::vector<double>& volumes) const {
    std::fill(normals.begin(), normals.end(), 0.0);
    std::fill(volumes.begin(), volumes.end(), 0.0);
    for (std::size_t cell = 0; cell < cells_.size() / 4; ++cell) {
      const int* nodes = &cells_[4 * cell];
      std::array<Point, 4> x{};
      for (int i = 0; i < 4; ++i)
        std::copy_n(&coordinates[3 * std::size_t(nodes[i])], 3, x[i].begin());
      const Point centroid = (x[0] + x[1] + x[2] + x[3]) * 0.25;
#pragma GCC unroll 6
      for (std::size_t edge = 0; edge < 6; ++edge) {
        const auto [j, k, left, right] = orders[edge];
        const Point midpoint = (x[j] + x[k]) * 0.5;
        const Point to_left = (x[j] + x[k] + x[left]) * (1.0 / 3) - midpoint;
        const Point to_right = (x[j] + x[k] + x[right]) * (1.0 / 3) - midpoint;
        const Point area =
            (cross(to_left, centroid - midpoint) + cross(centroid - midpoint, to_right)) *
            (nodes[j] < nodes[k] ? 0.5 : -0.5);
        for (int axis = 0; axis < 3; ++axis)
          normals[3 * std::size_t(cell_edges_[6 * cell + edge]) + axis] += area[axis];
      }
      const Point base = cross(x[1] - x[0], x[2] - x[0]);
      const Point height = x[3] - x[0];
      const double quarter =
          (base[0] * height[0] + base[1] * height[1] + base[2] * height[2]) * (1.0 / 24);
      for (int i = 0; i < 4; ++i) volumes[nodes[i]] += quarter;
    }
  }

 private:
  struct Point : std::array<double, 3> {
    Point operator+(const Point& b) const { return {{at(0) + b[0], at(1) + b[1], at(2) + b[2]}}; }
    Point operator-(const Point& b) const { return {{at(0) - b[0], at(1) - b[1], at(2) - b[2]}}; }
    Point operator*(double factor) const {
      return {{at(0) * factor, at(1) * factor, at(2) * factor}};
    }
  };

  static Point cross(const Point& a, const Point& b) {
    return {{a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]}};
  }

  /// Each edge's ends and then the other two corners, as even permutations.
  static constexpr std::array<std::array<int, 4>, 6> orders{
      {{0, 1, 2, 3}, {0, 2, 3, 1}, {0, 3, 1, 2}, {1, 2, 0, 3}, {1, 3, 2, 0}, {2, 3, 0, 1}}};

  std::span<const std::int32_t> cells_;
  std::vector<unsigned> cell_edges_;
};
