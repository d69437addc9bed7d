// The part of MeshBuilder that leaves out ghost cells.
#include "mesh_io/mesh_builder.hpp"
#include "mesh_io/standard_cell.hpp"

namespace edgemetrics {
namespace {

void set_flag(std::vector<bool>& flags, std::size_t at) {
  if (at >= flags.size()) flags.resize(at + 1);
  flags[at] = true;
}

bool has_flag(const std::vector<bool>& flags, std::size_t at) {
  return at < flags.size() && flags[at];
}

}  // namespace

void MeshBuilder::mark_ghost(Shape shape, std::size_t row) {
  set_flag(elements(shape).ghosts, row);
}

void MeshBuilder::mark_ghost_node(std::size_t node) { set_flag(ghost_nodes_, node); }

bool MeshBuilder::is_ghost(Shape shape, std::size_t row) const {
  const auto is_ghost_node = [&](Index node) { return has_flag(ghost_nodes_, node); };
  return has_flag(elements(shape).ghosts, row) ||
         (!ghost_nodes_.empty() && std::ranges::any_of(section_of(shape)[row], is_ghost_node));
}

// This comes before the joins, since a ghost node may be joined to a real one.
void MeshBuilder::mark_cells_at_ghost_nodes() {
  if (ghost_nodes_.empty()) return;
  for (const Shape shape : all_shapes) {
    for (std::size_t row = 0; row < count_of(shape); ++row) {
      if (is_ghost(shape, row)) mark_ghost(shape, row);
    }
  }
  ghost_nodes_.clear();
}

std::size_t MeshBuilder::drop_ghost_cells(int dimension, std::vector<FaceKey>& their_faces) {
  std::size_t dropped = 0;
  for (const Shape shape : all_shapes) {
    if (table_of(shape).dimension != dimension) continue;
    std::vector<std::size_t> rows;
    for (std::size_t row = 0; row < elements(shape).ghosts.size(); ++row) {
      if (!is_ghost(shape, row)) continue;
      rows.push_back(row);
      for_each_face(shape, section_of(shape)[row], [&](std::span<const Index> face) {
        their_faces.push_back(key_of(nodes_of(without_repeats(face))));
      });
    }
    drop_rows(shape, rows);
    dropped += rows.size();
  }
  if (cell_dimension() != dimension)
    fail("the file marks every one of its cells as a ghost or as blanked");
  return dropped;
}

// A ghost may lie outside a wall, and then shares the wall's face with a real cell.
void MeshBuilder::drop_labels_of_ghosts(int dimension, std::vector<FaceKey> ghost_faces) {
  std::sort(ghost_faces.begin(), ghost_faces.end());
  for (const Shape shape : all_shapes) {
    if (table_of(shape).dimension != dimension - 1) continue;
    if (ghost_faces.empty() && elements(shape).ghosts.empty()) continue;
    const auto key_at = [&](std::size_t row) { return key_of(section_of(shape)[row]); };
    std::vector<std::size_t> rows;
    std::vector<FaceKey> keys;
    for (std::size_t row = 0; row < count_of(shape); ++row) {
      if (!is_ghost(shape, row) && !std::ranges::binary_search(ghost_faces, key_at(row))) continue;
      rows.push_back(row);
      keys.push_back(key_at(row));
    }
    const auto real = cells_with(view_of_cells(dimension), keys);
    std::erase_if(rows, [&](std::size_t row) { return real.contains(key_at(row)); });
    drop_rows(shape, rows);
  }
}

}  // namespace edgemetrics
