#include "mesh_io/mesh_builder.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace edgemetrics {

void MeshBuilder::fail_at(std::uint64_t at, const std::string& cause) const {
  throw InvalidMesh(fmt::format("{}: {} {}: {}", scanner_.file_name(), unit(), at, cause));
}

void MeshBuilder::note_at(std::uint64_t at, const std::string& text) {
  notes_.push_back(fmt::format("{}: {} {}: {}", scanner_.file_name(), unit(), at, text));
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

void MeshBuilder::reserve(Shape shape, std::size_t count) {
  Elements& list = elements(shape);
  if (!list.places.empty()) return;
  list.nodes.reserve(count * corners_of(shape));
  list.tags.reserve(count);
  list.places.reserve(count);
}

void MeshBuilder::add_element(Shape shape, const ElementNodes& nodes, std::int64_t tag) {
  const auto in_mesh = [&](std::int64_t node) {
    return Index(zone_start_ + std::uint64_t(node - first_number_));
  };
  Elements& list = elements(shape);
  const int corners = table_of(shape).corners;
  for (int corner = 0; corner < corners; ++corner) {
    const std::int64_t node = nodes[position_in_file(node_order, shape, corner)];
    if (node < first_number_) {
      fail_at(here(), fmt::format("node {} is out of range: nodes are numbered from {}", node,
                                  first_number_));
    }
    if (node > highest_node_) {
      highest_node_ = node;
      highest_place_ = here();
    }
    list.nodes.push_back(in_mesh(node));
  }
  list.tags.push_back(tag);
  list.places.push_back(here());
  if (place_unit == nullptr && scanner_.at_unterminated_end() &&
      nodes[corners - 1] <= std::int64_t(node_count() - zone_start_) / 10)
    unterminated_ = {in_mesh(nodes[corners - 2]), in_mesh(nodes[corners - 1])};
}

// A file cut inside its last number looks whole, but the edge to that node is then in no other
// element. In every shape and order, the last two nodes are joined by an edge.
void MeshBuilder::check_last_number() const {
  if (!unterminated_) return;
  std::size_t holders = 0;
  for (const Shape shape : all_shapes) {
    const Block block = block_of(shape);
    for (std::size_t row = 0; row < block.size(); ++row) {
      const auto held = std::count_if(block[row].begin(), block[row].end(), [&](Index node) {
        return node == unterminated_->front() || node == unterminated_->back();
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
  const std::string others = counts_from(2);
  fail_at(first_unsupported_,
          fmt::format(
              "only linear triangles, quadrilaterals, tetrahedra, pyramids, prisms and hexahedra "
              "are supported, but the mesh has {}{}",
              fmt::join(counts, ", "), others.empty() ? "" : " (beside " + others + ")"));
}

std::string MeshBuilder::counts_from(int least_dimension) const {
  std::vector<std::string> counts;
  for (const Shape shape : all_shapes) {
    if (table_of(shape).dimension >= least_dimension && count_of(shape) > 0)
      counts.push_back(fmt::format("{} {}", count_of(shape), table_of(shape).plural));
  }
  return fmt::format("{}", fmt::join(counts, ", "));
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
  for (Elements& list : elements_) {
    for (Index& node : list.nodes) node = new_number[node];
  }
}

int MeshBuilder::cell_dimension() const {
  int dimension = 0;
  for (const Shape shape : all_shapes) {
    if (count_of(shape) > 0) dimension = std::max(dimension, table_of(shape).dimension);
  }
  return dimension;
}

void MeshBuilder::drop_cells_repeated_by_tag() {
  for (const Shape shape : all_shapes) {
    if (table_of(shape).dimension == cell_dimension()) drop_repeats(shape);
  }
}

void MeshBuilder::drop_repeats(Shape shape) {
  const std::size_t corners = corners_of(shape);
  Elements& cells = elements(shape);
  if (std::adjacent_find(cells.tags.begin(), cells.tags.end(), std::not_equal_to()) ==
      cells.tags.end())
    return;
  require_index_range(double(cells.tags.size()), "cells");
  std::vector<std::pair<std::array<Index, max_corners>, Index>> sorted(cells.tags.size());
  for (Index cell = 0; cell < sorted.size(); ++cell) {
    auto& key = sorted[cell].first;
    std::copy_n(&cells.nodes[cell * corners], corners, key.begin());
    std::sort(key.begin(), key.begin() + std::ptrdiff_t(corners));
    sorted[cell].second = cell;
  }
  std::sort(sorted.begin(), sorted.end());
  Array<Index> kept;
  for (std::size_t i = 0; i < sorted.size(); ++i) {
    if (i == 0 || sorted[i].first != sorted[i - 1].first ||
        cells.tags[sorted[i].second] == cells.tags[sorted[i - 1].second]) {
      kept.push_back(sorted[i].second);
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

MeshFile MeshBuilder::finish() {
  if (!unsupported_.empty()) refuse_unsupported();
  require_index_range(double(node_count()), "nodes");
  check_zone();
  check_last_number();
  const int dimension = cell_dimension();
  if (dimension < 2) fail_at(here(), "the file has no 2D or 3D cells");
  if (dimension == 2 && coordinates == 3) flatten();
  MeshFile file{{{dimension, std::move(points), {}}}, {scanner_.file_name(), unit()}};
  file.origin.notes = std::move(notes_);
  file.origin.precision = precision;
  FaceLabels& labels = file.mesh.labels;
  // Simplices come first in all_shapes, as they do in a mesh.
  for (const Shape shape : all_shapes) {
    Elements& list = elements(shape);
    if (list.places.empty()) continue;
    if (shape == simplex_of(dimension - 1) || (shape == Shape::quad && dimension == 3)) {
      (shape == Shape::quad ? labels.faces.quads : labels.faces.simplices) = std::move(list.nodes);
      append(labels.tags, list.tags);
      append(file.origin.label_places, list.places);
    }
    if (table_of(shape).dimension != dimension) continue;
    if (dimension != coordinates) {
      fail_at(list.places[0], fmt::format("{} need {} coordinates per node, but there are {}",
                                          table_of(shape).plural, dimension, coordinates));
    }
    file.mesh.cells_of(shape) = std::move(list.nodes);
    Array<std::uint64_t>& places = file.origin.cell_places;
    places.empty() ? places.swap(list.places) : append(places, list.places);
  }
  for (const auto& [key, name] : names) {
    if (key.first == dimension - 1) labels.names[key.second] = name;
  }
  return file;
}

}  // namespace edgemetrics
