#include "mesh_io/mesh_builder.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <numeric>

#include "mesh/node_order.hpp"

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
  zone_starts_.push_back(zone_start_);
  first_number_ = first_number;
  highest_node_ = -1;
}

void MeshBuilder::end_zones() {
  check_zone();
  zone_start_ = 0;
  first_number_ = 0;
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
  if (adding_ghosts) mark_ghost(shape, count_of(shape) - 1);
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
    const Section section = section_of(shape);
    for (std::size_t row = 0; row < section.size(); ++row) {
      const auto held = std::count_if(section[row].begin(), section[row].end(), [&](Index node) {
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
  if (count == 0 || adding_ghosts) return;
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
  const Array<Index> new_number = new_numbers_in(order, 1);
  points = rows_in_order<double>(points, order, 1);
  for (Elements& list : elements_) renumber_nodes(list.nodes, new_number, 1);
  for (ListedElement& element : extras.gmsh.elements) {
    for (Index& node : element.nodes) node = new_number[node];
  }
}

int MeshBuilder::cell_dimension() const {
  int dimension = 0;
  for (const Shape shape : all_shapes) {
    if (count_of(shape) > 0) dimension = std::max(dimension, table_of(shape).dimension);
  }
  return dimension;
}

MeshView MeshBuilder::view_of_cells(int dimension) const {
  MeshView cells(dimension, points, {});
  for (const Shape shape : all_shapes) {
    if (table_of(shape).dimension == dimension) cells.cells_of(shape) = elements(shape).nodes;
  }
  return cells;
}

ListedElement MeshBuilder::listed(Shape shape, std::size_t row) const {
  ListedElement element{shape, {}, elements(shape).tags[row]};
  std::ranges::copy(section_of(shape)[row], element.nodes.begin());
  return element;
}

std::vector<ListedElement> MeshBuilder::lower_elements() const {
  std::vector<ListedElement> lower;
  for (const Shape shape : all_shapes) {
    if (table_of(shape).dimension >= cell_dimension()) continue;
    for (std::size_t row = 0; row < count_of(shape); ++row) lower.push_back(listed(shape, row));
  }
  return lower;
}

void MeshBuilder::drop_rows(Shape shape, std::span<const std::size_t> rows) {
  if (rows.empty()) return;
  Elements& list = elements(shape);
  const std::size_t corners = corners_of(shape);
  if (!list.ghosts.empty()) list.ghosts.resize(count_of(shape));
  std::size_t kept = rows.front();
  for (std::size_t row = kept; row < count_of(shape); ++row) {
    if (!rows.empty() && rows.front() == row) {
      rows = rows.subspan(1);
      continue;
    }
    std::copy_n(&list.nodes[row * corners], corners, &list.nodes[kept * corners]);
    list.tags[kept] = list.tags[row];
    list.places[kept] = list.places[row];
    if (!list.ghosts.empty()) list.ghosts[kept] = list.ghosts[row];
    ++kept;
  }
  list.resize(shape, kept);
  if (!list.ghosts.empty()) list.ghosts.resize(kept);
}

std::vector<std::pair<std::size_t, std::size_t>> MeshBuilder::repeats_among(
    Shape shape, std::span<const std::size_t> rows) const {
  std::vector<std::pair<std::array<Index, max_corners>, std::size_t>> sorted(rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i) {
    auto& key = sorted[i].first;
    std::ranges::copy(section_of(shape)[rows[i]], key.begin());
    std::sort(key.begin(), key.end());
    sorted[i].second = rows[i];
  }
  std::sort(sorted.begin(), sorted.end());
  std::vector<std::pair<std::size_t, std::size_t>> repeats;
  for (std::size_t i = 1; i < sorted.size(); ++i) {
    if (sorted[i].first == sorted[i - 1].first)
      repeats.emplace_back(sorted[i].second, sorted[i - 1].second);
  }
  std::sort(repeats.begin(), repeats.end());
  return repeats;
}

std::vector<ListedElement> MeshBuilder::drop_cells_repeated_by_tag() {
  std::vector<ListedElement> dropped;
  for (const Shape shape : all_shapes) {
    if (table_of(shape).dimension != cell_dimension()) continue;
    std::vector<std::size_t> rows(count_of(shape)), repeats;
    std::iota(rows.begin(), rows.end(), std::size_t{0});
    for (const auto& [row, earlier] : repeats_among(shape, rows)) {
      if (elements(shape).tags[row] == elements(shape).tags[earlier]) continue;
      repeats.push_back(row);
      dropped.push_back(listed(shape, row));
    }
    drop_rows(shape, repeats);
  }
  return dropped;
}

// Simplices come first in all_shapes, as they do in a mesh.
void MeshBuilder::hand_over_elements(MeshFile& file) {
  Mesh& mesh = file.mesh;
  const int dimension = mesh.dimension;
  const auto is_tagged = [](const Elements& list) {
    return std::ranges::any_of(list.tags, [](std::int64_t tag) { return tag != 0; });
  };
  const auto move_to_end = [](auto& all, auto& more) {
    all.empty() ? all.swap(more) : append(all, more);
  };
  const bool has_cell_tags = std::ranges::any_of(all_shapes, [&](Shape shape) {
    return table_of(shape).dimension == dimension && is_tagged(elements(shape));
  });
  for (const Shape shape : all_shapes) {
    Elements& list = elements(shape);
    if (list.places.empty()) continue;
    if (shape == simplex_of(dimension - 1) || (shape == Shape::quad && dimension == 3)) {
      Faces& faces = mesh.labels.faces;
      (shape == Shape::quad ? faces.quads : faces.simplices) = std::move(list.nodes);
      append(mesh.labels.tags, list.tags);
      append(file.origin.label_places, list.places);
    }
    if (table_of(shape).dimension != dimension) continue;
    if (dimension != coordinates) {
      fail_at(list.places[0], fmt::format("{} need {} coordinates per node, but there are {}",
                                          table_of(shape).plural, dimension, coordinates));
    }
    mesh.cells_of(shape) = std::move(list.nodes);
    move_to_end(file.origin.cell_places, list.places);
    if (has_cell_tags) move_to_end(mesh.cell_tags, list.tags);
  }
  for (const auto& [key, name] : names) {
    if (key.first == dimension - 1) mesh.labels.names[key.second] = name;
  }
}

MeshFile MeshBuilder::finish() {
  if (!unsupported_.empty()) refuse_unsupported();
  require_index_range(double(node_count()), "nodes");
  check_zone();
  check_last_number();
  const int dimension = cell_dimension();
  if (dimension < 2) fail_at(here(), "the file has no 2D or 3D cells");
  end_zones();

  MeshOrigin origin{scanner_.file_name(), unit()};
  std::vector<FaceKey> ghost_faces;
  mark_cells_at_ghost_nodes();
  origin.merged_nodes = apply_joins();
  origin.ghost_cells = drop_ghost_cells(dimension, ghost_faces);
  origin.collapsed_cells = reshape_collapsed_elements(dimension);
  drop_labels_of_ghosts(dimension, std::move(ghost_faces));
  if (dimension == 2 && coordinates == 3) flatten();
  origin.notes = std::move(notes_);
  origin.precision = precision;

  MeshFile file{{{dimension, std::move(points), {}}}, std::move(origin), std::move(extras)};
  file.mesh.original_nodes = std::move(original_nodes);
  hand_over_elements(file);
  return file;
}

void MeshBuilder::describe_further_tags() {
  std::optional<std::int64_t> first_cell_tag;
  for (const Shape shape : all_shapes) {
    const Array<std::int64_t>& tags = elements(shape).tags;
    const int depth = cell_dimension() - table_of(shape).dimension;
    if (tags.empty() || depth == 1) continue;
    if (depth == 0 && !first_cell_tag) first_cell_tag = tags.front();
    const std::int64_t usual = depth == 0 ? *first_cell_tag : 0;
    if (std::ranges::all_of(tags, [&](std::int64_t tag) { return tag == usual; })) continue;
    depth == 0 ? extras.keep("the tags of its cells") : extras.lose("its tagged lines");
  }
}

}  // namespace edgemetrics
