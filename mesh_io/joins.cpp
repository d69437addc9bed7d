// The part of MeshBuilder that merges the nodes which a file says are one.
#include <cmath>
#include <numeric>

#include "mesh_io/mesh_builder.hpp"

namespace edgemetrics {
namespace {

// Two copies of a node may differ by a share of its shortest edge. In a thin layer that can be less
// than the digits that a mesher prints, so they may also differ by a share of their coordinates.
constexpr double gap_per_edge = 0.25;
constexpr double gap_per_coordinate = 1e-6;

/// Union-find with path halving. The root of a set is its lowest node.
class NodeSets {
 public:
  explicit NodeSets(std::size_t nodes) : parents_(nodes) {
    std::iota(parents_.begin(), parents_.end(), Index{0});
  }

  Index root_of(Index node) {
    for (; parents_[node] != node; node = parents_[node]) parents_[node] = parents_[parents_[node]];
    return node;
  }

  void unite(Index a, Index b) {
    const Index one = root_of(a), other = root_of(b);
    parents_[std::max(one, other)] = std::min(one, other);
  }

 private:
  Array<Index> parents_;
};

}  // namespace

double MeshBuilder::distance(Index a, Index b) const {
  const auto width = std::size_t(coordinates);
  double square = 0;
  for (std::size_t axis = 0; axis < width; ++axis) {
    const double gap = points[a * width + axis] - points[b * width + axis];
    square += gap * gap;
  }
  return std::sqrt(square);
}

double MeshBuilder::join_tolerance(Index node) {
  if (shortest_edges_.empty()) {
    check_zone();
    shortest_edges_.assign(node_count(), HUGE_VAL);
    for (const Section& section : view_of_cells(cell_dimension()).sections()) {
      for (std::size_t row = 0; row < section.size(); ++row) {
        const auto cell = section[row];
        for (int from = 0; from < std::ssize(cell); ++from) {
          for (int to = 0; to < from; ++to) {
            if (!table_of(section.shape).joins(from, to) || cell[from] == cell[to]) continue;
            const double length = distance(cell[from], cell[to]);
            for (const Index end : {cell[from], cell[to]})
              shortest_edges_[end] = std::min(shortest_edges_[end], length);
          }
        }
      }
    }
    for (const double x : points) largest_coordinate_ = std::max(largest_coordinate_, std::abs(x));
  }
  double size = 0;
  for (const double x : std::span(points).subspan(node * std::size_t(coordinates), coordinates))
    size = std::max(size, std::abs(x));
  // A node near the origin can carry the rounding of a rotation of the whole mesh.
  return std::max({gap_per_edge * shortest_edges_[node],
                   std::max(gap_per_coordinate, 4 * precision) * size,
                   16 * double_precision * largest_coordinate_});
}

std::size_t MeshBuilder::zone_of(Index node) const {
  return std::size_t(std::ranges::upper_bound(zone_starts_, node) - zone_starts_.begin());
}

void MeshBuilder::join_equal_points_of_zones() {
  check_zone();
  require_index_range(double(node_count()), "nodes");
  std::vector<bool> used(node_count());
  for (const Section& section : view_of_cells(cell_dimension()).sections()) {
    for (std::size_t row = 0; row < section.size(); ++row) {
      if (is_ghost(section.shape, row)) continue;
      for (const Index node : section[row]) used[node] = true;
    }
  }
  Array<std::pair<std::array<double, 3>, Index>> sorted(node_count());
  for (Index node = 0; node < sorted.size(); ++node) {
    std::copy_n(&points[std::size_t{node} * coordinates], coordinates, sorted[node].first.begin());
    sorted[node].second = node;
  }
  parallel_sort(sorted, default_threads());

  Array<Index> first_equal(node_count());
  std::vector<bool> ambiguous(node_count());
  for (std::size_t first = 0, end = 0; first < sorted.size(); first = end) {
    // The two sides of a wall without thickness have equal points too, but within one zone.
    bool twice_in_a_zone = false;
    Index last_used = no_index;
    for (; end < sorted.size() && sorted[end].first == sorted[first].first; ++end) {
      const Index node = sorted[end].second;
      if (!used[node]) continue;
      twice_in_a_zone |= last_used != no_index && zone_of(last_used) == zone_of(node);
      last_used = node;
    }
    const Index lowest = sorted[first].second;
    for (std::size_t i = first; i < end; ++i) {
      const Index node = sorted[i].second;
      first_equal[node] = lowest;
      ambiguous[node] = twice_in_a_zone && used[node];
      if (node != lowest && !ambiguous[node]) join(lowest, node);
    }
  }
  if (std::count(ambiguous.begin(), ambiguous.end(), true) > 0)
    join_equal_faces_of_zones(first_equal, ambiguous);
}

// Where a wall without thickness crosses from zone to zone, a face that the two zones share tells
// which copy of a node goes with which.
void MeshBuilder::join_equal_faces_of_zones(std::span<const Index> first_equal,
                                            const std::vector<bool>& ambiguous) {
  std::map<FaceKey, std::vector<FaceKey>> faces_by_place;
  const auto add = [&](std::span<const Index> face) {
    if (std::ranges::none_of(face, [&](Index node) { return ambiguous[node]; })) return;
    FaceKey nodes = key_of(face), places = nodes;
    std::ranges::stable_sort(std::span(nodes).first(face.size()), {},
                             [&](Index node) { return first_equal[node]; });
    for (std::size_t i = 0; i < face.size(); ++i) places[i] = first_equal[nodes[i]];
    faces_by_place[places].push_back(nodes);
  };
  for (const Section& section : view_of_cells(cell_dimension()).sections()) {
    for (std::size_t row = 0; row < section.size(); ++row) {
      if (!is_ghost(section.shape, row)) for_each_face(section.shape, section[row], add);
    }
  }
  for (const auto& [places, faces] : faces_by_place) {
    if (faces.size() != 2 || zone_of(faces[0][0]) == zone_of(faces[1][0])) continue;
    for (std::size_t i = 0; i < nodes_of(places).size(); ++i) join(faces[0][i], faces[1][i]);
  }
}

std::size_t MeshBuilder::apply_joins() {
  if (joins_.empty()) return 0;
  const std::size_t before = node_count(), width = coordinates;
  NodeSets sets(before);
  for (const auto& [a, b] : joins_) sets.unite(a, b);
  Array<Index> new_number(before);
  std::vector<bool> joined(before);
  std::size_t kept = 0;
  for (Index node = 0; node < before; ++node) {
    if (const Index root = sets.root_of(node); root != node) {
      new_number[node] = new_number[root];
      joined[new_number[node]] = true;
      continue;
    }
    for (std::size_t axis = 0; axis < width; ++axis)
      points[kept * width + axis] = points[node * width + axis];
    if (!original_nodes.empty()) original_nodes[kept] = original_nodes[node];
    new_number[node] = Index(kept++);
  }
  points.resize(kept * width);
  if (!original_nodes.empty()) original_nodes.resize(kept);
  for (Elements& list : elements_) {
    for (Index& node : list.nodes) node = new_number[node];
  }
  mark_cells_repeated_by_joins(joined);
  return before - kept;
}

// Zones may overlap without calling the cells that they share ghosts.
void MeshBuilder::mark_cells_repeated_by_joins(const std::vector<bool>& joined) {
  for (const Section& section : view_of_cells(cell_dimension()).sections()) {
    std::vector<std::size_t> rows;
    for (std::size_t row = 0; row < section.size(); ++row) {
      if (std::ranges::all_of(section[row], [&](Index node) { return joined[node]; }) &&
          !is_ghost(section.shape, row))
        rows.push_back(row);
    }
    for (const auto& repeat : repeats_among(section.shape, rows))
      mark_ghost(section.shape, repeat.first);
  }
}

}  // namespace edgemetrics
