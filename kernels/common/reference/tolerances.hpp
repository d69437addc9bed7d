// How far rounding can move a result. Each node has a box that holds its cells. A component
// of a normal is a sum of products of lengths along the other axes, so its error is bounded by the
// matching side of that box, times the rounding of one length, times the number of terms. A thin
// cell therefore gets a tight bound on its small components, and a small cell a small bound.
#pragma once

#include <bit>
#include <cmath>
#include <limits>

#include "mesh/topology.hpp"

namespace edgemetrics {

class Tolerances {
 public:
  struct Area {
    std::array<double, 4> tolerance{};
    double scale = 0;  // the largest side of the box
  };

  /// The safety factor on the rounding of one operation.
  static constexpr double unit = 4 * std::numeric_limits<double>::epsilon();

  Tolerances(const MeshView& mesh, const Topology& topology, int threads);

  /// Returns the tolerance of any normal at a node. An algorithm that forms centroids rounds
  /// positions, not differences.
  template <int D>
  Area area(std::size_t node, bool forms_centroids) const {
    std::array<double, D> length;
    std::array<double, D> rounding;
    for (int axis = 0; axis < D; ++axis) {
      length[axis] = extent(node * D + axis);
      rounding[axis] =
          unit * (length[axis] + (forms_centroids ? std::abs(points_[node * D + axis]) : 0));
      length[axis] += rounding[axis];
    }
    Area area;
    for (int component = 0; component < D; ++component) {
      double side = 1;
      double error = 0;
      for (int axis = 0; axis < D; ++axis) {
        if (axis == component) continue;
        error = error * length[axis] + side * rounding[axis];
        side *= length[axis];
      }
      area.tolerance[component] = error * valences_[node];
      area.scale = std::max(area.scale, side);
    }
    return area;
  }

  double volume_scale(std::size_t node) const;
  double volume(std::size_t node) const { return 4 * unit * valences_[node] * volume_scale(node); }
  double valence(std::size_t node) const { return valences_[node]; }

 private:
  double extent(std::size_t entry) const {
    return std::bit_cast<double>(std::uint64_t{extents_[entry]} << 32);
  }

  std::size_t dimension_;
  std::span<const double> points_;
  Array<std::uint32_t>
      extents_;  // the upper halves of doubles: their whole range in half the space
  Array<Index> valences_;
};

}  // namespace edgemetrics
