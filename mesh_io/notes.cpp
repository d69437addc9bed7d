#include <fmt/ranges.h>

#include "base/team.hpp"
#include "mesh/boundary.hpp"
#include "mesh/orientation.hpp"
#include "mesh_io/false_walls.hpp"
#include "mesh_io/formats.hpp"
#include "mesh_io/scanner.hpp"

namespace edgemetrics {
namespace {

std::string position_of(const Mesh& mesh, std::size_t node) {
  std::string text;
  for (const double x : std::span(mesh.points).subspan(node * mesh.dimension, mesh.dimension))
    text += fmt::format("{}{}", text.empty() ? "" : ", ", x);
  return text;
}

void note_false_walls(const MeshFile& file, const Faces& boundary,
                      std::vector<std::string>& notes) {
  const Mesh& mesh = file.mesh;
  const FalseWalls walls =
      find_false_walls(mesh, boundary, file.origin.precision, default_threads());
  if (!walls.complete) {
    notes.push_back(
        file.origin.name +
        ": the search for cells that touch without sharing their nodes gave up, because "
        "too many boundary faces overlap; there may be such false walls that no note names");
  }
  for (const auto* contacts : {&walls.coincident, &walls.hanging}) {
    if (contacts->empty()) continue;
    const Contact& first = contacts->front();
    const FaceKey face = key_of(boundary.sections(mesh.dimension)[first.face]);
    const bool hanging = first.coincident_node == no_index;
    notes.push_back(fmt::format(
        "{}: {}{} boundary nodes {}, so the cells there are not connected, and both sides count as "
        "boundary. The first is node {} (counted from 0) at ({}), {}",
        file.origin.place_of(cells_with(mesh, {face}).at(face)), walls.complete ? "" : "at least ",
        contacts->size(),
        hanging ? "are hanging nodes: they lie inside another cell's boundary face or edge"
                : "coincide with another node",
        first.node, position_of(mesh, first.node),
        hanging ? "on this cell" : fmt::format("on node {} of this cell", first.coincident_node)));
  }
}

void note_folded_cells(const MeshFile& file, std::vector<std::string>& notes) {
  const FoldedCells folded = find_folded_cells(file.mesh, default_threads());
  if (folded.count == 0) return;
  notes.push_back(fmt::format(
      "{}: {} cell{} folded: the part at a corner is inverted, which can make that node's dual "
      "volume "
      "negative. The first is at node {} (counted from 0) at ({})",
      file.origin.place_of(folded.first_cell), folded.count, folded.count == 1 ? " is" : "s are",
      folded.first_node, position_of(file.mesh, folded.first_node)));
}

std::string describe_tag(const FaceLabels& labels, std::int64_t tag) {
  const auto named = labels.names.find(tag);
  if (named != labels.names.end()) return quoted_for_message(named->second);
  return tag == 0 ? "no marker" : fmt::format("tag {}", tag);
}

/// Listed faces whose tag does not reach the result.
void note_lost_labels(const MeshFile& file, const Faces& boundary,
                      std::vector<std::string>& notes) {
  const Mesh& mesh = file.mesh;
  const Sections listed = mesh.labels.faces.sections(mesh.dimension),
                 faces = boundary.sections(mesh.dimension);
  const std::vector<std::int64_t> tags = tags_of_faces(mesh, boundary, default_threads());
  std::vector<std::pair<FaceKey, std::int64_t>> kept(faces.rows());
  for (std::size_t face = 0; face < kept.size(); ++face)
    kept[face] = {key_of(faces[face]), tags[face]};
  parallel_sort(kept, default_threads());

  std::map<std::pair<std::int64_t, std::string>, std::vector<std::size_t>> by_tag_and_fate;
  std::vector<std::size_t> elsewhere;
  std::vector<FaceKey> keys;
  for (std::size_t label = 0; label < listed.rows(); ++label) {
    const FaceKey key = key_of(listed[label]);
    const std::int64_t tag = mesh.labels.tags[label];
    const auto found = std::lower_bound(kept.begin(), kept.end(),
                                        std::pair(key, std::numeric_limits<std::int64_t>::min()));
    if (found == kept.end() || found->first != key) {
      elsewhere.push_back(label);
      keys.push_back(key);
    } else if (tag != 0 && tag != found->second) {
      by_tag_and_fate[{tag, "already taken by " + describe_tag(mesh.labels, found->second)}]
          .push_back(label);
    }
  }
  const auto inner = cells_with(mesh, keys);
  for (std::size_t i = 0; i < elsewhere.size(); ++i) {
    const std::int64_t tag = mesh.labels.tags[elsewhere[i]];
    const bool inside = inner.contains(keys[i]);
    if (!inside || tag != 0)
      by_tag_and_fate[{tag, inside ? "inside the mesh, not on its boundary" : "part of no cell"}]
          .push_back(elsewhere[i]);
  }
  for (const auto& [why, labels] : by_tag_and_fate) {
    const MeshOrigin& origin = file.origin;
    const std::size_t first = labels.front();
    notes.push_back(fmt::format(
        "{}: {} {}: left out: {} face{} of {}, {}. The first has the nodes {} (counted from 0)",
        origin.name, origin.place_unit, origin.label_places[first], labels.size(),
        labels.size() == 1 ? "" : "s", describe_tag(mesh.labels, why.first), why.second,
        fmt::join(listed[first], " ")));
  }
}

}  // namespace

std::vector<std::string> notes_on(const MeshFile& file, const Faces& boundary) {
  std::vector<std::string> notes = file.origin.notes;
  // A generator's cells and labels are right, and many.
  if (!file.origin.cell_places.empty()) {
    note_false_walls(file, boundary, notes);
    note_folded_cells(file, notes);
  }
  if (!file.origin.label_places.empty()) note_lost_labels(file, boundary, notes);
  return notes;
}

}  // namespace edgemetrics
