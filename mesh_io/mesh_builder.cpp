#include "mesh_io/mesh_builder.hpp"

#include <fmt/format.h>

#include <cmath>
#include <limits>

#include "base/parallel.hpp"

namespace edgemetrics {

void MeshBuilder::fail_at(std::uint64_t at, const std::string& cause) const {
  throw InvalidMesh(fmt::format("{}: {} {}: {}", scanner_.file_name(), unit(), at, cause));
}

void MeshBuilder::check_zone() const {
  const auto nodes = std::int64_t(node_count() - zone_start_);
  if (highest_node_ - first_number_ < nodes) return;
  fail_at(highest_place_,
          fmt::format("node {} is out of range: there are {} nodes, numbered from {}",
                      highest_node_, nodes, first_number_));
}

void MeshBuilder::start_zone(std::int64_t first_number) {
  check_zone();
  zone_start_ = node_count();
  first_number_ = first_number;
  highest_node_ = -1;
}

void MeshBuilder::reserve(int corners, std::size_t count) {
  Simplices& list = simplices_[corners];
  if (!list.places.empty()) return;
  list.nodes.reserve(count * std::size_t(corners));
  list.tags.reserve(count);
  list.places.reserve(count);
}

void MeshBuilder::add_simplex(std::span<const std::int64_t> nodes, std::int64_t tag) {
  if (nodes.size() < 2) return;
  Simplices& list = simplices_.at(nodes.size());
  for (const std::int64_t node : nodes) {
    if (node < first_number_) {
      fail_at(here(), fmt::format("node {} is out of range: nodes are numbered from {}", node,
                                  first_number_));
    }
    if (node > highest_node_) {
      highest_node_ = node;
      highest_place_ = here();
    }
    list.nodes.push_back(Index(zone_start_ + std::uint64_t(node - first_number_)));
  }
  list.tags.push_back(tag);
  list.places.push_back(here());
  if (scanner_.at_unterminated_end() &&
      nodes.back() <= std::int64_t(node_count() - zone_start_) / 10) {
    unterminated_corners_ = nodes.size();
  }
}

// A file cut inside its last number looks whole, but the edge to that node is then in no other
// element.
void MeshBuilder::check_last_number() const {
  if (unterminated_corners_ == 0) return;
  const Array<Index>& last = simplices_[unterminated_corners_].nodes;
  std::size_t holders = 0;
  for (std::size_t corners = 2; corners < simplices_.size(); ++corners) {
    const Array<Index>& nodes = simplices_[corners].nodes;
    for (auto first = nodes.begin(); first != nodes.end(); first += std::ptrdiff_t(corners)) {
      const auto held = std::count_if(first, first + std::ptrdiff_t(corners), [&](Index node) {
        return node == last.back() || node == last[last.size() - 2];
      });
      holders += held == 2 ? 1 : 0;
    }
  }
  if (holders < 2)
    fail_at(here(),
            "the file seems truncated inside its last number; if it is whole, end it with a line "
            "break");
}

void MeshBuilder::count_unsupported(const std::string& kind, std::uint64_t count) {
  if (count == 0) return;
  if (unsupported_.empty()) first_unsupported_ = here();
  unsupported_[kind] += count;
}

void MeshBuilder::refuse_unsupported() const {
  std::vector<std::string> counts;
  counts.reserve(unsupported_.size());
  for (const auto& [kind, count] : unsupported_)
    counts.push_back(fmt::format("{} {}", count, kind));
  fail_at(first_unsupported_,
          fmt::format("only linear triangles and tetrahedra are supported, but the mesh has {} "
                      "(beside {} triangles and {} tetrahedra)",
                      fmt::join(counts, ", "), count_of(3), count_of(4)));
}

std::int64_t MeshBuilder::tag_for_name(const std::string& name) {
  const std::int64_t tag = tags_by_name_.emplace(name, tags_by_name_.size() + 1).first->second;
  for (const int dimension : {1, 2}) names[{dimension, tag}] = name;
  return tag;
}

void MeshBuilder::reorder_nodes(const Array<Index>& order) {
  Array<Index> new_number(order.size());
  for (Index i = 0; i < order.size(); ++i) new_number[order[i]] = i;
  points = rows_in_order<double>(points, order, 1);
  for (Simplices& list : simplices_) {
    for (Index& node : list.nodes) node = new_number[node];
  }
}

int MeshBuilder::cell_corners() const {
  int corners = 5;
  while (corners > 3 && count_of(corners) == 0) --corners;
  return corners;
}

void MeshBuilder::drop_cells_repeated_by_tag() {
  const auto corners = std::size_t(cell_corners());
  Simplices& cells = simplices_[corners];
  if (std::adjacent_find(cells.tags.begin(), cells.tags.end(), std::not_equal_to()) ==
      cells.tags.end())
    return;
  std::vector<std::pair<std::array<Index, 5>, std::size_t>> sorted(cells.tags.size());
  for (std::size_t cell = 0; cell < sorted.size(); ++cell) {
    auto& key = sorted[cell].first;
    std::copy_n(&cells.nodes[cell * corners], corners, key.begin());
    std::sort(key.begin(), key.end());
    sorted[cell].second = cell;
  }
  std::sort(sorted.begin(), sorted.end());
  Array<Index> kept;
  for (std::size_t i = 0; i < sorted.size(); ++i) {
    if (i == 0 || sorted[i].first != sorted[i - 1].first ||
        cells.tags[sorted[i].second] == cells.tags[sorted[i - 1].second]) {
      kept.push_back(Index(sorted[i].second));
    }
  }
  std::sort(kept.begin(), kept.end());
  for (std::size_t i = 0; i < kept.size(); ++i) {
    for (std::size_t corner = 0; corner < corners; ++corner) {
      cells.nodes[i * corners + corner] = cells.nodes[kept[i] * corners + corner];
    }
    cells.places[i] = cells.places[kept[i]];
  }
  cells.nodes.resize(kept.size() * corners);
  cells.places.resize(kept.size());
}

// Only nodes that cells use count, and rounding noise in z is forgiven.
void MeshBuilder::require_constant_z() const {
  check_zone();
  const Simplices& cells = simplices_[3];
  const double* const first = &points[3 * std::size_t(cells.nodes[0])];
  double extent = 0;
  for (const std::size_t node : cells.nodes) {
    extent = std::max(
        {extent, std::abs(points[3 * node] - first[0]), std::abs(points[3 * node + 1] - first[1])});
  }
  const double noise =
      1e-12 * extent + 8 * std::numeric_limits<double>::epsilon() * std::abs(first[2]);
  for (std::size_t i = 0; i < cells.nodes.size(); ++i) {
    const double z = points[3 * std::size_t(cells.nodes[i]) + 2];
    if (std::abs(z - first[2]) <= noise) continue;
    fail_at(
        cells.places[i / 3],
        fmt::format("the mesh is a curved or tilted surface: it has {} triangles, no tetrahedra, "
                    "and z is both {} and {}; a 2D mesh must lie in a plane of constant z",
                    count_of(3), first[2], z));
  }
}

void MeshBuilder::flatten() {
  require_constant_z();
  const std::size_t nodes = node_count();
  for (std::size_t i = 0; i < 2 * nodes; ++i) points[i] = points[i / 2 * 3 + i % 2];
  points.resize(2 * nodes);
  coordinates = 2;
}

MeshFile MeshBuilder::finish() {
  if (!unsupported_.empty()) refuse_unsupported();
  require_index_range(double(node_count()), "nodes");
  check_zone();
  check_last_number();
  const int dimension = cell_corners() - 1;
  Simplices& cells = simplices_[dimension + 1];
  if (cells.places.empty()) fail_at(here(), "the file has no triangles or tetrahedra");
  if (dimension == 2 && coordinates == 3) flatten();
  if (dimension != coordinates) {
    fail_at(cells.places[0],
            fmt::format("cells of {} nodes need {} coordinates per node, but there are {}",
                        dimension + 1, dimension, coordinates));
  }
  FaceLabels labels{
      std::move(simplices_[dimension].nodes), std::move(simplices_[dimension].tags), {}};
  for (const auto& [key, name] : names) {
    if (key.first == dimension - 1) labels.names[key.second] = name;
  }
  return {{dimension, std::move(points), std::move(cells.nodes), std::move(labels)},
          {scanner_.file_name(), unit(), std::move(cells.places)}};
}

}  // namespace edgemetrics
