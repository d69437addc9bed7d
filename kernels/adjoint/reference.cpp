#include "kernels/adjoint/reference.hpp"

#include "base/random.hpp"
#include "kernels/common/reference/dual_cells.hpp"
#include "kernels/common/reference/dual_facets.hpp"
#include "kernels/common/reference/tolerances.hpp"
#include "mesh/boundary.hpp"
#include "mesh/simplex.hpp"

namespace edgemetrics {
namespace {

constexpr std::size_t direction_count = 2;

double direction_at(std::size_t direction, std::size_t coordinate) {
  return random_signed_unit(20 + direction, coordinate);
}

Array<double> random_weights(std::size_t count, std::uint64_t seed, int threads) {
  Array<double> weights(count);
  parallel_for(count, threads, [&](std::size_t i) { weights[i] = random_signed_unit(seed, i); });
  return weights;
}

/// One cell or boundary face as a mesh of its own, seen from its first node.
template <int D>
class WeightedItem {
 public:
  /// `corner_weights` is null for a cell.
  WeightedItem(const MeshView& mesh, const Topology& topology, const AdjointReference& weights,
               Shape shape, std::span<const Index> nodes, const double* corner_weights)
      : shape_(shape), nodes_(nodes), corner_weights_(corner_weights) {
    for (std::size_t a = 0; a < nodes.size(); ++a) {
      const Exact offset = exact_offset(mesh, nodes[0], nodes[a]);
      for (std::size_t axis = 0; axis < D; ++axis)
        extent_ = std::max(extent_, std::abs(rest_[a * D + axis] = double(offset[axis])));
      for (std::size_t b = a + 1; corner_weights == nullptr && b < nodes.size(); ++b) {
        if (!table_of(shape).joins(int(a), int(b))) continue;
        of_normal_[a][b] =
            row_of<D>(weights.normal_weights.data(), topology.find_edge(nodes[a], nodes[b])) *
            (nodes[a] < nodes[b] ? 1 : -1);
        of_volumes_[a][b] = weights.volume_weights[nodes[a]] + weights.volume_weights[nodes[b]];
      }
    }
  }

  /// The derivative of its weighted metrics, where coordinate i of the mesh moves by direction(i).
  template <class Direction>
  long double slope(const Direction& direction) const {
    const double step = extent_ > 0 ? extent_ / 2 : 1;
    const auto at = [&](double steps) {
      std::array<double, max_corners * D> points{};
      for (std::size_t i = 0; i < nodes_.size() * D; ++i)
        points[i] = rest_[i] + steps * step * direction(nodes_[i / D] * std::size_t{D} + i % D);
      return weighted_sum({D, points, {}});
    };
    return (8 * (at(1) - at(-1)) - (at(2) - at(-2))) / (12 * step);
  }

  /// Returns a bound on the slope, for weights and a direction of at most 1.
  double size_of_slope() const {
    return double(nodes_.size()) * (D == 2 ? 1 : extent_) * (1 + extent_);
  }

 private:
  long double weighted_sum(const MeshView& own) const {
    static constexpr std::array<Index, max_corners> numbers{0, 1, 2, 3, 4, 5, 6, 7};
    const auto corners = std::span(numbers).first(nodes_.size());
    long double sum = 0;
    for (const std::size_t a : corners) {
      if (corner_weights_ != nullptr) {
        const Exact share = exact_corner_normal(own, corners, a);
        for (std::size_t axis = 0; axis < D; ++axis)
          sum += corner_weights_[a * D + axis] * share[axis];
        continue;
      }
      // A facet holds its edge's midpoint, so the cones from both ends are equal.
      for_each_facet<D>(own, table_of(shape_), corners, Index(a), Index(a + 1),
                        [&](const Facet<D>& facet) {
                          const Exact area = area_vector<D>(facet.corners);
                          for (int axis = 0; axis < D; ++axis)
                            sum += facet.sign * area[axis] *
                                   (of_normal_[a][facet.neighbour][axis] +
                                    of_volumes_[a][facet.neighbour] * facet.corners[0][axis] / D);
                        });
    }
    return sum;
  }

  Shape shape_;
  std::span<const Index> nodes_;
  const double* corner_weights_;
  std::array<double, max_corners * D> rest_{};
  double extent_ = 0;
  std::array<std::array<Vec<D>, max_corners>, max_corners> of_normal_;
  std::array<std::array<double, max_corners>, max_corners> of_volumes_;
};

}  // namespace

AdjointReference::AdjointReference(const Problem& problem)
    : dimension_(problem.mesh().dimension), coordinate_count_(problem.mesh().points.size()) {
  const MeshView& mesh = problem.mesh();
  const Topology& topology = problem.topology();
  const int threads = problem.threads();
  const Sections cells = mesh.sections(), faces = topology.boundary.sections(mesh.dimension);
  const std::size_t face_row = mixed_face_width(mesh.dimension) * dimension_,
                    nodes = mesh.node_count();
  normal_weights = random_weights(topology.edge_count() * dimension_, 11, threads);
  volume_weights = random_weights(nodes, 12, threads);
  corner_weights = random_weights(faces.rows() * face_row, 13, threads);

  const std::size_t listed = nodes <= most_nodes_in_full ? nodes : sampled_nodes;
  Array<Index> place_of = filled_array(nodes, no_index, threads);
  for (std::size_t i = 0; i < listed; ++i)
    place_of[nodes_.emplace_back(Index(i * nodes / listed))] = Index(i);
  const std::size_t directions = listed == nodes ? 0 : direction_count,
                    entries = listed * dimension_;
  std::vector<std::vector<Slope>> parts(threads, std::vector<Slope>(entries + directions));
  run_parts(threads, threads, [&](int part) {
    const Range own = share(cells.rows() + faces.rows(), part, threads);
    with_dimension(mesh.dimension, [&](auto known) {
      for (std::size_t number = own.begin; number < own.end; ++number) {
        const bool is_cell = number < cells.rows();
        const std::size_t row = is_cell ? number : number - cells.rows();
        const Sections& sections = is_cell ? cells : faces;
        const WeightedItem<std::min(decltype(known)::value, 3)> item(
            mesh, topology, *this, sections.holding(row).shape, sections[row],
            is_cell ? nullptr : &corner_weights[row * face_row]);
        const auto add = [&](std::size_t place, const auto& direction) {
          parts[part][place].value += item.slope(direction);
          parts[part][place].size += item.size_of_slope();
        };
        for (const std::size_t node : sections[row]) {
          for (std::size_t axis = 0; place_of[node] != no_index && axis < dimension_; ++axis)
            add(place_of[node] * dimension_ + axis,
                [&](std::size_t i) { return i == node * dimension_ + axis ? 1.0 : 0.0; });
        }
        for (std::size_t k = 0; k < directions; ++k)
          add(entries + k, [&](std::size_t i) { return direction_at(k, i); });
      }
    });
  });
  entries_.resize(entries);
  along_directions_.resize(directions);
  for (const std::vector<Slope>& part : parts) {
    for (std::size_t i = 0; i < part.size(); ++i) {
      Slope& sum = i < entries ? entries_[i] : along_directions_[i - entries];
      sum = {sum.value + part[i].value, sum.size + part[i].size};
    }
  }
}

std::vector<Check> AdjointReference::compare(const double* gradient, int threads) const {
  const auto note = [](Check& check, std::size_t at, long double given, const Slope& expected) {
    constexpr double roundings = 16;
    check.note(at, double(given - expected.value),
               roundings * Tolerances::unit * double(expected.size), double(expected.size));
  };
  std::vector<Check> checks{{"adjoint"}};
  for (std::size_t i = 0; i < entries_.size(); ++i) {
    const std::size_t node = nodes_[i / dimension_];
    note(checks[0], node, gradient[node * dimension_ + i % dimension_], entries_[i]);
  }
  if (along_directions_.empty()) return checks;
  checks.push_back(check_entries({"adjoint along a direction", "direction"},
                                 along_directions_.size(), threads,
                                 [&](std::size_t k, Check& check) {
                                   long double slope = 0;
                                   for (std::size_t i = 0; i < coordinate_count_; ++i)
                                     slope += gradient[i] * direction_at(k, i);
                                   note(check, k, slope, along_directions_[k]);
                                 }));
  return checks;
}

}  // namespace edgemetrics
